import type { Read } from "../../program/program.js";
import { formatCount, plural } from "../../support/numbers.js";
import type { BranchStory } from "../follow.js";
import type { BranchExecution } from "../follower.js";
import type { Report, ReportSection } from "./report.js";
import { address, count } from "./report.js";

/** With more entries than this to an execution, each gets a table of its own. */
const MOST_IN_A_LINE = 4;
const MOST_READS = 60;

const direction = (taken: boolean): string => (taken ? "taken" : "not taken");
const placeOf = ({ name, index }: Read): string => (index === null ? name : `${name}[${index}]`);
const readsIn = ({ reads }: BranchExecution, hook: Read["hook"]): string =>
  reads
    .filter((read) => read.hook === hook)
    .map((read) => `${placeOf(read)} = ${read.value}`)
    .join(", ");

function overview(shown: readonly BranchExecution[], withReads: boolean): ReportSection {
  const later = withReads && shown.some((execution) => readsIn(execution, "update"));
  return {
    id: "executions",
    title: "Execution by execution",
    lead: "Each value is the one that the entry had when it was first read. --from and --count choose another stretch.",
    columns: [
      "Execution",
      "Predicted",
      "Outcome",
      "Miss",
      ...(withReads ? ["Read by predict"] : []),
      ...(later ? ["Read afterwards"] : []),
    ],
    rows: shown.map((execution) => ({
      cells: [
        count(execution.number),
        direction(execution.prediction),
        direction(execution.taken),
        execution.prediction === execution.taken ? "" : "miss",
        ...(withReads ? [readsIn(execution, "predict")] : []),
        ...(later ? [readsIn(execution, "update")] : []),
      ],
    })),
  };
}

function details({ number, prediction, taken, reads }: BranchExecution): ReportSection {
  const listed = reads.filter(({ hook }) => hook === "predict").slice(0, MOST_READS);
  const more =
    reads.length > listed.length ? ` --json has all ${formatCount(reads.length)} entries that the hooks read.` : "";
  return {
    id: `execution-${number}`,
    title: `What predict read in execution ${formatCount(number)}`,
    lead: `Predicted ${direction(prediction)}, and it was ${direction(taken)}.${more}`,
    columns: ["Entry", "Value"],
    rows: listed.map((read) => ({ cells: [placeOf(read), { value: read.value, text: String(read.value) }] })),
  };
}

export function branchReport({ id, pc, traces }: BranchStory): Report {
  const [trace, ...others] = traces.filter(({ shown }) => shown.length > 0);
  const { name, executions, mispredictions, shown } = trace;
  const isShort = shown.every(({ reads }) => reads.length <= MOST_IN_A_LINE);
  return {
    command: "cbp explain",
    title: `How ${id} predicts the branch at ${address(pc)}`,
    lead: `On ${name}.${others.length > 0 ? ` It also runs on ${plural(others.length, "other trace")}, which --json has too.` : ""}`,
    figures: [{ label: "Misses", value: formatCount(mispredictions), note: `in ${plural(executions, "execution")}` }],
    parts: [overview(shown, isShort), ...(isShort ? [] : shown.map(details))],
  };
}
