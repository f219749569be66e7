import { type Html, type HtmlContent, html, percent } from "./html.js";

export interface Axis {
  title: string;
  /** From 0 at the left or bottom to 1. */
  place(value: number): number;
  ticks: { value: number; label: string }[];
  /** The places where a stretch is left out. */
  breaks?: number[];
}

const short = (value: number): string => String(Number(value.toPrecision(6)));

/** 65,536 is "64K": the units in which tracks are named. */
export function shortBits(bits: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log2(bits) / 10), 0), 4);
  return `${Number((bits / 1024 ** power).toFixed(1))}${["", "K", "M", "G", "T"][power]}`;
}

/** An empty stretch of more doublings than this is drawn as short as one. */
const LONGEST_GAP = 4;

/** A base-2 logarithmic axis. Unlimited entries are thousands of times the others' size, so it may have breaks. */
export function storageAxis(bits: readonly number[]): Axis {
  const octave = (value: number): number => Math.log2(Math.max(value, 1));
  // The tracks' allowances put most entries just above a power of two.
  const above = (value: number): number => Math.ceil(value - 0.1);
  const octaves = bits.map(octave).sort((a, b) => a - b);
  const first = Math.floor(octaves[0] + 0.1);
  const last = Math.max(above(octaves[octaves.length - 1]), first + 1);
  const gaps = octaves
    .slice(1)
    .map((next, index) => ({ from: above(octaves[index]), to: Math.floor(next) }))
    .filter(({ from, to }) => to - from > LONGEST_GAP);
  const squeezed = (value: number): number =>
    gaps.reduce((rest, { from, to }) => {
      const inside = Math.min(Math.max(value - from, 0), to - from);
      return rest - inside + inside / (to - from);
    }, value - first);
  const margin = Math.max(squeezed(last) * 0.07, 0.25);
  const place = (value: number): number => (squeezed(octave(value)) + margin) / (squeezed(last) + 2 * margin);
  const powers = Array.from({ length: last - first + 1 }, (_, index) => first + index).filter(
    (power) => !gaps.some(({ from, to }) => power > from && power < to),
  );
  return {
    title: "Storage in bits (log scale)",
    place,
    ticks: powers
      .filter((_, index) => index % Math.ceil(powers.length / 12) === 0)
      .map((power) => ({ value: 2 ** power, label: shortBits(2 ** power) })),
    breaks: gaps.map(({ from, to }) => place(2 ** ((from + to) / 2))),
  };
}

/** An axis that ends on round numbers. */
export function linearAxis(title: string, low: number, high: number, mostSteps = 7): Axis {
  const rough = (high - low || high || 1) / mostSteps;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.floor(low / step);
  const steps = Math.max(Math.ceil(high / step - 1e-9) - first, 1);
  const values = Array.from({ length: steps + 1 }, (_, index) => (first + index) * step);
  return {
    title,
    place: (value) => (value / step - first) / steps,
    ticks: values.map((value) => ({ value, label: short(value) })),
  };
}

/** Linear, unless a few poor scores would squeeze all the others into a corner. */
export function scoreAxis(title: string, scores: readonly number[]): Axis {
  const low = Math.min(...scores);
  const high = Math.max(...scores);
  if (low <= 0 || high < low * 4) {
    const margin = (high - low || high) * 0.04;
    return linearAxis(title, Math.max(low - margin, 0), high + margin);
  }
  const margin = Math.log(high / low) * 0.05;
  const place = (value: number): number => (Math.log(value / low) + margin) / (Math.log(high / low) + 2 * margin);
  const factors = high < low * 15 ? [1, 1.5, 2, 3, 4, 6, 8] : high < low * 1000 ? [1, 2, 5] : [1];
  const values: number[] = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    values.push(...factors.map((factor) => factor * 10 ** power).filter((x) => place(x) >= 0 && place(x) <= 1));
  }
  return { title: `${title} (log scale)`, place, ticks: values.map((value) => ({ value, label: short(value) })) };
}

/** A line through places on the axes. It stretches with the plot and keeps its thickness. */
export function polyline(places: readonly (readonly [number, number])[], className: string): Html {
  const points = places.map(([x, y]) => `${(x * 1000).toFixed(1)},${((1 - y) * 1000).toFixed(1)}`).join(" ");
  return html`<svg viewBox="0 0 1000 1000" preserveAspectRatio="none" aria-hidden="true"><polyline class="${className}" points="${points}"/></svg>`;
}

/** Everything is placed in percentages, so a chart fits any width with its text at full size and no script. */
export function plot(x: Axis, y: Axis, label: string, marks: HtmlContent, className = ""): Html {
  const columns = x.ticks.map(
    (tick) => html`<span class="tick x" style="left:${percent(x.place(tick.value))}"><span>${tick.label}</span></span>`,
  );
  const rows = y.ticks.map(
    (tick) =>
      html`<span class="tick y" style="bottom:${percent(y.place(tick.value))}"><span>${tick.label}</span></span>`,
  );
  const breaks = x.breaks?.map((place) => html`<span class="break" style="left:${percent(place)}"></span>`);
  return html`<figure class="chart ${className}" aria-label="${label}">
    <p class="axis y">${y.title}</p>
    <div class="plot"><div aria-hidden="true">${columns}</div><div aria-hidden="true">${rows}${breaks}</div>${marks}</div>
    <p class="axis x">${x.title}</p></figure>`;
}
