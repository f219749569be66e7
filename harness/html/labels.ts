import { shortened } from "../support/escape.js";
import { type Html, html, percent } from "./html.js";

/** `x` and `y` are places on the axes, from 0 to 1. */
interface Labelled {
  id: string;
  label: string;
  x: number;
  y: number;
}
type Place = readonly [x: number, y: number];
type Box = [left: number, bottom: number, right: number, top: number];

/** The smallest plot, in pixels, at which charts.css uses each layout. A label that fits there fits in a wider one. */
const LAYOUTS = { wide: [840, 480], narrow: [270, 400] } as const;
const LONGEST_LABEL = 32;
const CHARACTER_WIDTH = 6.4;

/** Where a label may start, in pixels from its point, nearest first. The far ones get a line to the point. */
const NEAR: Place[] = [
  [10, 0],
  [-10, 0],
  [6, -11],
  [-6, -11],
  [6, 11],
  [-6, 11],
];
const FAR: Place[] = [0, 7, -7, 14, -14, 21, -21, 28, -28, 35, -35, 42, 49].flatMap((rise): Place[] => [
  [30, rise],
  [-30, rise],
]);

function leader([across, up]: Place): string {
  return `width:${Math.round(Math.hypot(across, up) - 2)}px;rotate:${Math.round((Math.atan2(-up, across) * 180) / Math.PI)}deg`;
}

function layOut(
  named: readonly Labelled[],
  points: readonly Labelled[],
  line: readonly Place[],
  layout: keyof typeof LAYOUTS,
): Html[] {
  const [width, height] = LAYOUTS[layout];
  const around = ([x, y]: Place, [toX, toY]: Place, margin: number): Box => [
    Math.min(x, toX) * width - margin,
    Math.min(y, toY) * height - margin,
    Math.max(x, toX) * width + margin,
    Math.max(y, toY) * height + margin,
  ];
  const used = [
    ...points.map(({ x, y }) => around([x, y], [x, y], 4.5)),
    ...line.slice(1).map((corner, index) => around(line[index], corner, 0.5)),
  ];
  const isFree = (box: Box): boolean =>
    box[0] >= 0 &&
    box[1] >= 0 &&
    box[2] <= width &&
    box[3] <= height &&
    !used.some((other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3]);

  return named.flatMap((point) => {
    const text = shortened(point.label, LONGEST_LABEL);
    const boxAt = ([across, up]: Place): Box => {
      const [x, y] = [point.x * width + across, point.y * height + up];
      const end = x + Math.sign(across) * text.length * CHARACTER_WIDTH;
      return [Math.min(x, end), y - 6, Math.max(x, end), y + 6];
    };
    // In a crowd, only a line can say which point a label belongs to.
    const crowded = points.some(
      (other) => other !== point && Math.hypot((other.x - point.x) * width, (other.y - point.y) * height) < 22,
    );
    const offset = [...NEAR.filter(([, up]) => !(crowded && up)), ...FAR].find((candidate) => isFree(boxAt(candidate)));
    if (!offset) return [];
    used.push(boxAt(offset));
    const [across, up] = offset;
    // Keeps later labels off the line to this one.
    for (const part of FAR.includes(offset) ? [0.5, 0.75] : []) {
      const spot: Place = [point.x + (across * part) / width, point.y + (up * part) / height];
      used.push(around(spot, spot, 1));
    }
    const side = `${across > 0 ? "left" : "right"}:${Math.abs(across)}px;bottom:${up - 6}px`;
    return html`<span class="label ${layout}" data-entry="${point.id}" style="left:${percent(point.x)};bottom:${percent(point.y)}" aria-hidden="true">${[
      FAR.includes(offset) && html`<i style="${leader(offset)}"></i>`,
      html`<bdi style="${side}">${text}</bdi>`,
    ]}</span>`;
  });
}

/** Labels the `named` points, in their order, wherever there is room beside all the points and the `line`. */
export function pointLabels(named: readonly Labelled[], points: readonly Labelled[], line: readonly Place[]): Html[] {
  return [...layOut(named, points, line, "wide"), ...layOut(named, points, line, "narrow")];
}
