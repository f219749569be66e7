import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import { formatTable, type TextColumn } from "../../support/table.js";
import { plainLines, plainText } from "../../support/terminal.js";
import type { SetListing, TraceDetails } from "../../traces/sets/describe.js";
import type { Imported } from "../../traces/sets/import.js";
import { listNames } from "../../traces/sets/named-set.js";

const left = (title: string): TextColumn => ({ title });
const right = (title: string): TextColumn => ({ title, align: "right" });
const countOrDash = (count: number | null) => (count === null ? "-" : formatCount(count));

function statusOf({ name, traces, present, fetchable, problem }: SetListing): string {
  if (problem) return "unreadable";
  if (present === traces) return "here";
  return `${present > 0 ? `${present} here; ` : ""}cbp traces ${fetchable ? `fetch ${name}` : "import …"}`;
}

export function formatSets(sets: SetListing[]): string {
  const columns = [left("Set"), right("Traces"), right("Conditional"), left("Status"), left("Description")];
  const rows = sets.map((set) => [
    set.name,
    formatCount(set.traces),
    formatCount(set.conditional),
    statusOf(set),
    set.description ?? set.origin,
  ]);
  return [formatTable(columns, rows), ...sets.flatMap(({ problem }) => (problem ? plainLines(problem) : []))].join(
    "\n\n",
  );
}

function concealedFields({ concealment }: TraceDetails): string {
  if (!concealment) return "?";
  return (["target", "fallthrough"] as const).filter((field) => concealment[field]).join(", ") || "-";
}

export function formatDetails({ name, traces }: { name: string; traces: TraceDetails[] }): string {
  const counts = ["Instructions", "Branches", "Conditional", "Taken", "Static"].map(right);
  const rows = traces.map((trace) => [
    trace.name,
    trace.category ?? "-",
    ...[trace.instructions, trace.branches, trace.conditional].map(countOrDash),
    formatPercent(trace.takenConditional === null ? null : trace.takenConditional / trace.conditional, 1),
    countOrDash(trace.staticConditional),
    concealedFields(trace),
    trace.digest.slice(0, 12),
  ]);
  const conditional = traces.reduce((sum, trace) => sum + trace.conditional, 0);
  const absent = traces.filter(({ concealment }) => concealment === null).length;
  const notes = [
    plainText(
      `${name}: ${plural(traces.length, "trace")}, ${plural(conditional, "conditional branch", "conditional branches")}.`,
    ),
    absent > 0 && `Not on this machine: ${plural(absent, "trace")}. \`cbp traces list\` says how to get them.`,
    traces.some(({ instructions }) => instructions === null) &&
      "Without every instruction count there is no MPKI: the misprediction rate ranks this set.",
    traces.some(({ concealment }) => concealment?.target || concealment?.fallthrough) &&
      "A concealed field would give the outcome away, so it reads 0 in predict.",
  ];
  const table = formatTable([left("Trace"), left("Category"), ...counts, left("Concealed"), left("Digest")], rows);
  return `${table}\n\n${notes.filter(Boolean).join("\n")}`;
}

export function formatImported({ recognised, set }: Imported): string {
  const lines = recognised.map(({ name, found, total, missing }) => {
    const next =
      missing.length === 0 ? `Use them with: cbp run --traces ${name}` : `Still missing: ${listNames(missing)}.`;
    return `Recognised ${found} of the ${plural(total, "trace")} of ${name}. ${next}`;
  });
  if (set)
    lines.push(`Imported ${plural(set.traces.length, "trace")} as ${set.name}. Use with: cbp run --traces ${set.name}`);
  return lines.map(plainText).join("\n");
}
