import type { Finding } from "../../support/findings.js";
import type { Flow } from "../evaluate/flow.js";
import type { Syntax } from "../syntax.js";
import { Allowance, EXHAUSTED } from "./allowance.js";
import { callSlips, swappedStores } from "./calls.js";
import { settledComparisons, settledTests } from "./conditions.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { storedFractions } from "./fractions.js";
import { groupedBy } from "./groups.js";
import { hookParameters, unknownHooks } from "./hooks.js";
import { operatorSlips, xorAsPower } from "./operators.js";
import { Outline } from "./outline.js";
import { partlyUsedTables } from "./reach.js";
import { looseComparisons, testedObjects, wrongAnswers } from "./sorts.js";
import { unknownMembers, unreadParams } from "./spelling.js";
import { StepGraph } from "./step-graph.js";
import { unusedState } from "./usage.js";
import { wrappingCounters } from "./wrapping.js";

const MOST_WARNINGS = 20;
/** For each check. Finding a slip's line costs time even if it then proves silenced, or shares a line with another. */
const MOST_PLACES = 200;
const BASIC_WORK = 200_000;
const WORK_PER_STATEMENT = 40;

type Check = (evidence: Evidence) => Iterable<Slip>;

/** Causes come before their effects, since a line gets one warning only. */
const CHECKS: Check[] = [
  unknownHooks,
  hookParameters,
  unreadParams,
  xorAsPower,
  (evidence) => notesOf(evidence, "slip").filter(({ code }) => code !== "not-a-number"),
  unknownMembers,
  callSlips,
  (evidence) => notesOf(evidence, "slip").filter(({ code }) => code === "not-a-number"),
  swappedStores,
  testedObjects,
  wrongAnswers,
  operatorSlips,
  looseComparisons,
  settledComparisons,
  settledTests,
  storedFractions,
  wrappingCounters,
  unusedState,
  partlyUsedTables,
];

/** All the unread params may point at one line, and each is still worth naming. */
const keyOf = ({ code, message }: Slip, place: string): string => (code === "unused-param" ? message : place);

function slipsFrom(check: Check, evidence: Evidence): Iterable<Slip> {
  const slips = new Map<string, Slip>();
  evidence.allowance.renew(BASIC_WORK + WORK_PER_STATEMENT * evidence.graph.size);
  try {
    for (const slip of check(evidence)) {
      const key = keyOf(slip, `${slip.code} ${slip.at}`);
      if (!slips.has(key)) slips.set(key, slip);
      if (slips.size === MOST_PLACES) break;
    }
  } catch (thrown) {
    if (thrown !== EXHAUSTED) throw thrown;
  }
  return slips.values();
}

function findWarnings(evidence: Evidence): Finding[] {
  const { script } = evidence;
  const byLine = new Map<string, Finding>();
  for (const check of CHECKS) {
    for (const slip of slipsFrom(check, evidence)) {
      const { at, code, message } = slip;
      const warning = { code, message, ...(typeof at === "string" ? script.locateStack(at) : script.locate(at)) };
      const line = keyOf(slip, `${warning.file}:${warning.line}`);
      if (!byLine.has(line) && !script.silences(warning)) byLine.set(line, warning);
      if (byLine.size === MOST_WARNINGS) return [...byLine.values()];
    }
  }
  return [...byLine.values()];
}

/**
 * Looks at a step before it is optimised. Afterwards, the function that it returns gives the likely slips, most
 * telling first. Neither throws: advice must never cost an entry its score.
 */
export function prepareWarnings(
  flow: Flow,
  syntax: Syntax,
  entry: Pick<Evidence, "script" | "snapshot" | "hooks" | "layout">,
): () => Finding[] {
  const failure = (thrown: unknown): Finding[] => {
    const message = `The search for slips failed, through a fault in cbp-harness (${thrown}). The score is not affected; please report it.`;
    return [{ code: "compiler-fault", message, ...entry.script.start() }];
  };
  const allowance = new Allowance();
  let graph: StepGraph;
  try {
    graph = new StepGraph(flow.out, allowance);
  } catch (thrown) {
    return () => failure(thrown);
  }
  return () => {
    try {
      const notes = groupedBy(flow.notes, ({ kind }) => kind);
      const outline = new Outline(entry.script, syntax, allowance);
      return findWarnings({ ...entry, outline, called: flow.called, notes, graph, allowance });
    } catch (thrown) {
      return failure(thrown);
    }
  };
}
