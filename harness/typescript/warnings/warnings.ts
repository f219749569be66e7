import type { Finding } from "../../support/findings.js";
import { callSlips, swappedStores } from "./calls.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { operatorSlips, settledTests, xorAsPower } from "./operators.js";
import { storedFractions, testedObjects, wrongAnswers } from "./sorts.js";
import { unknownHooks, unknownMembers, unreadParams } from "./spelling.js";
import { unusedState } from "./usage.js";
import { wrappingCounters } from "./wrapping.js";

const MOST_WARNINGS = 20;

function* notedSlips(evidence: Evidence): Iterable<Slip> {
  const slips = notesOf(evidence, "slip");
  yield* slips.filter(({ code }) => code !== "not-a-number");
  yield* unknownMembers(evidence);
  yield* callSlips(evidence);
  yield* slips.filter(({ code }) => code === "not-a-number");
}

/** Causes come before their effects, since a line gets one warning only. */
const CHECKS: ((evidence: Evidence) => Iterable<Slip>)[] = [
  unknownHooks,
  unreadParams,
  xorAsPower,
  notedSlips,
  swappedStores,
  testedObjects,
  wrongAnswers,
  operatorSlips,
  settledTests,
  storedFractions,
  wrappingCounters,
  unusedState,
];

/** The likely slips of an entry that compiled, most telling first. */
export function findWarnings(evidence: Evidence): Finding[] {
  const { script } = evidence;
  const byLine = new Map<string, Finding>();
  const seen = new Set<string>();
  for (const check of CHECKS) {
    for (const { at, code, message } of check(evidence)) {
      const key = code === "unused-param" ? message : `${code} ${at}`;
      if (seen.has(key)) continue;
      seen.add(key);
      const warning = { code, message, ...(typeof at === "string" ? script.locateStack(at) : script.locate(at)) };
      const line = code === "unused-param" ? message : `${warning.file}:${warning.line}`;
      if (!byLine.has(line) && !script.silences(warning)) byLine.set(line, warning);
      if (byLine.size === MOST_WARNINGS) return [...byLine.values()];
    }
  }
  return [...byLine.values()];
}
