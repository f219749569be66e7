import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import { formatTable, type TextColumn } from "../../support/table.js";
import { plainLines, plainText } from "../../support/terminal.js";
import { hexAddress, kindName } from "../../traces/sets/branches.js";
import type { SetDetails, SetListing, TraceDetails } from "../../traces/sets/describe.js";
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

const indented = (text: string) => text.replace(/^/gm, "  ");

/** Traces that were read alike are shown once, by the first of them. */
function formatReadings(traces: TraceDetails[]): string[] {
  const groups = new Map<string, TraceDetails[]>();
  for (const trace of traces) {
    if (!trace.reading) continue;
    const { format, base, columns = [], otherLines = [] } = trace.reading;
    const key = JSON.stringify([format, base, columns.map(({ role }) => role), otherLines.length]);
    groups.set(key, [...(groups.get(key) ?? []), trace]);
  }
  return [...groups.values()].map((group) => {
    const [{ name, reading, firstBranches = [] }] = group;
    const { format, base, columns = [], otherLines = [] } = reading ?? {};
    const option = base ? `text:${[...columns.map(({ role }) => role), base === 16 ? "hex" : "decimal"]}` : format;
    const branches = firstBranches.map((branch) => [
      ...[branch.pc, branch.target, branch.fallthrough].map((address, field) =>
        address === 0 && field > 0 ? "-" : hexAddress(address),
      ),
      kindName(branch),
      branch.taken ? "taken" : "not taken",
    ]);
    return [
      plainText(`${listNames(group.map((trace) => trace.name))}: read as ${option}`),
      ...columns.map(({ role, example }, column) =>
        plainText(`  column ${column + 1}: ${role === "skip" ? "skipped" : role}, such as ${JSON.stringify(example)}`),
      ),
      ...otherLines.map(({ line, text }) => plainText(`  line ${line} is not a branch: ${JSON.stringify(text)}`)),
      plainText(`  The first branches of ${name}:`),
      indented(indented(formatTable(["Pc", "Target", "Fallthrough", "Kind", "Outcome"].map(left), branches))),
    ].join("\n");
  });
}

function formatPassedOver(passedOver: SetDetails["passedOver"]): string[] {
  const rows = passedOver.map(({ file, reason }) => [file, reason]);
  return rows.length > 0 ? [formatTable([left("Passed over"), left("Why")], rows)] : [];
}

export function formatDetails({ name, traces, passedOver }: SetDetails): string {
  const weighted = traces.some(({ weight }) => weight !== undefined);
  const counts = ["Instructions", "Branches", "Conditional", "Taken", "Static", ...(weighted ? ["Weight"] : [])].map(
    right,
  );
  const rows = traces.map((trace) => [
    trace.name,
    trace.category ?? "-",
    ...[trace.instructions, trace.branches, trace.conditional].map(countOrDash),
    formatPercent(trace.takenConditional === null ? null : trace.takenConditional / trace.conditional, 1),
    countOrDash(trace.staticConditional),
    ...(weighted ? [String(trace.weight ?? "-")] : []),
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
  return [table, ...formatReadings(traces), ...formatPassedOver(passedOver), notes.filter(Boolean).join("\n")].join(
    "\n\n",
  );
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
