import { runInThisContext } from "node:vm";
import type { EntrySource } from "../../entries/source.js";
import type { Machine } from "../../program/program.js";
import type { Limits } from "../../rules/limits.js";
import type { Branch, Predictor } from "../../sdk/primitives.js";
import { EntryError } from "../../support/errors.js";
import type { FindingCode } from "../../support/findings.js";
import { power } from "../../support/power.js";
import {
  type Block,
  CALL,
  CONDITIONAL,
  type Concealment,
  INDIRECT,
  RECORD_WORDS,
  RETURN,
  TAKEN,
} from "../../traces/block.js";
import { bundle } from "../bundle.js";
import type { Script } from "../script.js";
import { SetupError } from "../setup/guest/checks.js";
import { createState, runSetup } from "../setup/guest/state.js";
import { PlainState } from "./plain-state.js";

function branchAt(records: Uint32Array, at: number, concealed: Concealment): Branch {
  const flags = records[at + 3];
  return {
    pc: records[at],
    target: concealed.target ? 0 : records[at + 1],
    fallthrough: concealed.fallthrough ? 0 : records[at + 2],
    conditional: (flags & CONDITIONAL) !== 0,
    indirect: (flags & INDIRECT) !== 0,
    call: (flags & CALL) !== 0,
    return: (flags & RETURN) !== 0,
  };
}

const OPEN: Concealment = { target: false, fallthrough: false };

function runBlock(
  hooks: Predictor,
  state: PlainState,
  block: Block,
  concealed: Concealment,
  predictions?: Uint8Array,
): number {
  let mispredictions = 0;
  for (let position = 0; position < block.ids.length; position++) {
    const at = block.ids[position] * RECORD_WORDS;
    const taken = (block.records[at + 3] & TAKEN) !== 0;
    const branch = branchAt(block.records, at, OPEN);
    if (branch.conditional) {
      const prediction = Boolean(hooks.predict(branchAt(block.records, at, concealed)));
      if (predictions) predictions[position] = Number(prediction);
      if (prediction !== taken) mispredictions++;
      hooks.update(branchAt(block.records, at, OPEN), taken);
    }
    hooks.track?.(branch, taken);
    state.endBranch();
  }
  return mispredictions;
}

const MOST_REMEMBERED = 10_000;

/** Our `**` is slow, and the compiler works out a constant power once, where plain JavaScript does so for every branch. */
function rememberingPowers(): typeof power {
  const known = new Map<number, Map<number, number>>();
  let remembered = 0;
  return (base, exponent) => {
    // A Map cannot tell -0 from 0.
    if (!base) return power(+base, +exponent);
    const result = known.get(base)?.get(exponent);
    if (result !== undefined) return result;
    const fresh = power(+base, +exponent);
    if (remembered++ < MOST_REMEMBERED) known.set(base, (known.get(base) ?? new Map()).set(exponent, fresh));
    return fresh;
  };
}

function located<Result>(script: Script, fallbackCode: FindingCode, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const code = error instanceof SetupError ? error.code : fallbackCode;
    const { message, stack = "" } = error instanceof Error ? error : new Error(String(error));
    throw new EntryError({ code, message, ...script.locateStack(stack) });
  }
}

/** Runs an entry as plain JavaScript in this process, with no sandbox: for one's own code, and as the compiler's oracle. */
export async function createDebugMachine(source: EntrySource, limits: Limits): Promise<Machine> {
  const script = await bundle(source, limits.sourceBytes);
  const state = new PlainState();
  const sourceMap = `//# source${"MappingURL"}=data:application/json;base64,${Buffer.from(script.sourceMap).toString("base64")}`;
  const math = Object.assign(Object.create(Math), { pow: rememberingPowers() });
  const hooks = located(script, "setup-failed", () => {
    const exported = runInThisContext(`((Math) => {${script.code}\nreturn entry})\n${sourceMap}`, "entry.js")(math);
    const declare = createState(limits.declarations, (declaration) => state.implement(declaration));
    return runSetup(exported, declare, structuredClone(source.params)) as Predictor;
  });
  state.start();
  return {
    run: (block, concealment, predictions) =>
      located(script, "runtime-error", () => runBlock(hooks, state, block, concealment, predictions)),
    contents: () => state.structures,
  };
}
