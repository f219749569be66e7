import { paretoFront } from "../ranking/pareto.js";
import { plot, polyline, scoreAxis, storageAxis } from "./axes.js";
import { type Html, html, percent } from "./html.js";
import { pointLabels } from "./labels.js";

export interface Point {
  id: string;
  label: string;
  bits: number;
  score: number;
  /** Shown on hover, under the label. */
  detail: string;
  /** A class of charts.css that gives the mark its shape and colour. */
  style: string;
  href?: string;
}

interface ScatterOptions {
  scoreTitle: string;
  /** Track limits, drawn as vertical lines. */
  limits: readonly { name: string; bits: number }[];
  legend: readonly { style: string; label: string }[];
}

interface Placed extends Point {
  x: number;
  y: number;
}

/** With more points than this, only the Pareto front is labelled. */
const MOST_LABELS = 32;

function mark(point: Placed): Html {
  const attributes = html`class="point ${point.style} ${point.x > 0.5 ? "west" : "east"}" data-entry="${point.id}"
    style="left:${percent(point.x)};bottom:${percent(point.y)}"`;
  const tip = html`<span class="tip"><strong>${point.label}</strong>${point.detail}</span>`;
  // The table beside the chart holds the same links, so the keyboard need not stop at every point.
  return point.href
    ? html`<a ${attributes} href="${point.href}" tabindex="-1" aria-label="${point.label}: ${point.detail}">${tip}</a>`
    : html`<span ${attributes}>${tip}</span>`;
}

/** Score against storage, with the Pareto front as a staircase. */
export function storageScatter(points: readonly Point[], options: ScatterOptions): Html {
  const x = storageAxis(points.map((point) => point.bits));
  const y = scoreAxis(
    options.scoreTitle,
    points.map((point) => point.score),
  );
  const placed = points.map((point) => ({ ...point, x: x.place(point.bits), y: y.place(point.score) }));
  const front = paretoFront(placed);
  const stairs = front.flatMap((point, index): [number, number][] => [
    [point.x, point.y],
    [front[index + 1]?.x ?? 1, point.y],
  ]);
  const limits = options.limits
    .filter(({ bits }) => x.place(bits) > 0 && x.place(bits) < 1)
    .map(
      ({ name, bits }) => html`<span class="limit" style="left:${percent(x.place(bits))}"><span>${name}</span></span>`,
    );
  const byImportance = [...new Set([...front.toReversed(), ...placed.toSorted((a, b) => a.score - b.score)])];
  const marks = [
    limits,
    polyline(stairs, "front"),
    pointLabels(placed.length > MOST_LABELS ? front.toReversed() : byImportance, placed, stairs),
    byImportance.toReversed().map(mark),
  ];
  const legend = options.legend
    .filter(({ style }) => points.some((point) => point.style.split(" ").includes(style)))
    .map(({ style, label }) => html`<li><span class="key ${style}"></span>${label}</li>`);
  return html`${plot(x, y, `${options.scoreTitle} against storage`, marks)}
    <ul class="legend">${legend}<li><span class="key line"></span>Pareto front</li>
    ${limits.length > 0 && html`<li><span class="key dashed"></span>Track limit</li>`}
    ${!!x.breaks?.length && html`<li><span class="key cut"></span>Break in the axis</li>`}</ul>`;
}
