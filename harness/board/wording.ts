// What the site, the Markdown board and the terminal all say. Plain text: each of them escapes it.
import { describeMeasure } from "../ranking/measure.js";
import { describeGap, type Gap } from "../ranking/noise.js";
import type { StoredEntry } from "../results/stored.js";
import { formatCount, formatPercent, plural } from "../support/numbers.js";
import type { Board, BoardRow, TrackBoard } from "./board.js";

export const VERDICTS: Record<Gap["verdict"], string> = {
  clear: "clear lead",
  noise: "within noise",
  identical: "same score",
  "too-few-traces": "too few traces",
};

export const NOISE_METHOD =
  "A lead is clear if it survives a seeded paired bootstrap over the traces, at 95%. " +
  "Within noise means that other traces like these could reverse the two entries.";

export const EARLIER = "earlier score";
export const EARLIER_MEANING =
  "An earlier score is from before the entry or the harness last changed. It stands until the entry is simulated again.";

export const CREDIT =
  "Reference entries are published champions, and textbook entries classic designs. " +
  "Both are re-implementations: the authors named made the design, not this code.";

/** Rounded down, so that only a full budget shows as 100%. */
export function shareOfLimit(bits: number, limit: number): string {
  return formatPercent(Math.floor((1000 * bits) / limit) / 1000, 1);
}

export function describeSet({ set, traces, metric, rules }: Board): string {
  const branches = traces.reduce((sum, trace) => sum + trace.conditional, 0);
  const amount = branches >= 1e6 ? `${(branches / 1e6).toFixed(1)} million` : formatCount(branches);
  const score =
    `The score is ${metric.meaning}, averaged over the ${plural(traces.length, "trace")} of ${set} ` +
    `(${amount} conditional branches). Lower is better, and ties go to fewer bits.` +
    (rules.leaderboard ? ` Each track shows only its top ${plural(rules.leaderboard.top, "entrant")}.` : "");
  return [score, ...describeMeasure(traces)].join(" ");
}

export function describeLimit({ limit }: TrackBoard): string {
  return limit === null ? "No storage limit" : `Up to ${formatCount(limit)} bits`;
}

export function describeLead({ entry, next }: BoardRow, board: Board): string {
  return next ? describeGap(next.gap, entry.name, next.entry.name, board.metric.unit) : "";
}

/** Such as `3 ▼2`: third on the hidden set, two places below its public rank. */
export function describeHidden({ hidden, entry }: BoardRow): string {
  if (!hidden) return "–";
  const shift = hidden.shift === 0 ? "" : ` ${hidden.shift > 0 ? "▲" : "▼"}${Math.abs(hidden.shift)}`;
  return `${hidden.rank}${shift}${entry.hiddenEarlier ? ` (${EARLIER})` : ""}`;
}

/** Labels come from the harness, so no entrant's name can pass for one. */
export function marksOf({ entry, guest }: BoardRow): string[] {
  return [
    ...(entry.kind === "entrant" ? [] : [entry.kind]),
    ...(guest ? [`from ${entry.track}`] : []),
    ...(entry.earlier ? [EARLIER] : []),
  ];
}

export function describeRefusal({ findings }: StoredEntry): string {
  const [first] = findings;
  if (!first) return "";
  const more = findings.length > 1 ? ` (and ${plural(findings.length - 1, "more finding")})` : "";
  return `${first.file}:${first.line}: ${first.message}${more}`;
}
