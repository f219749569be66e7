import { CALL, CONDITIONAL, INDIRECT, RECORD_WORDS, RETURN, TAKEN } from "../block.js";
import { readBlocks } from "../store/trace-file.js";
import type { Trace } from "../trace.js";

/** One execution of a branch, as `update` and `track` see it. An address that the trace does not give is 0. */
export interface TraceBranch {
  readonly pc: number;
  readonly target: number;
  readonly fallthrough: number;
  readonly conditional: boolean;
  readonly indirect: boolean;
  readonly call: boolean;
  readonly return: boolean;
  readonly taken: boolean;
}

/** A block's distinct branches, by id. */
export function branchesIn(records: Uint32Array): TraceBranch[] {
  return Array.from({ length: records.length / RECORD_WORDS }, (_, id) => {
    const [pc, target, fallthrough, flags] = records.subarray(id * RECORD_WORDS, (id + 1) * RECORD_WORDS);
    const has = (flag: number) => (flags & flag) !== 0;
    const kind = { conditional: has(CONDITIONAL), indirect: has(INDIRECT), call: has(CALL), return: has(RETURN) };
    return Object.freeze({ pc, target, fallthrough, ...kind, taken: has(TAKEN) });
  });
}

/**
 * A trace's branches in the order in which they ran, in constant memory. Nothing is concealed here, so a field that
 * `trace.concealment` names gives the outcome away.
 */
export function* readBranches(trace: Trace): Generator<TraceBranch, void> {
  for (const { records, ids } of readBlocks(trace)) {
    const branches = branchesIn(records);
    for (let index = 0; index < ids.length; index++) yield branches[ids[index]];
  }
}

/** The branch's kind as the CSV layout spells it. */
export function kindName(branch: TraceBranch): string {
  const action = [branch.call && "call", branch.return && "return"].filter(Boolean).join("-") || "jump";
  const name = branch.indirect && !branch.return ? `indirect-${action}` : action;
  if (!branch.conditional) return name;
  return name === "jump" ? "conditional" : `conditional-${name}`;
}

export const hexAddress = (address: number): string => `0x${address.toString(16)}`;
