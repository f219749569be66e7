import type { CompiledMachine, Read } from "../program/program.js";
import type { Block, Concealment } from "../traces/block.js";
import { CONDITIONAL, RECORD_WORDS, TAKEN } from "../traces/block.js";
import type { Tally } from "./profile.js";

/** Which executions of which branch to show. The first execution is number 1. */
export interface BranchStretch {
  pc: number;
  from: number;
  count: number;
}

export interface BranchExecution {
  number: number;
  prediction: boolean;
  taken: boolean;
  /** Each entry of state once, with the value that it first had. */
  reads: Read[];
}

export interface FollowedBranch extends Tally {
  shown: BranchExecution[];
}

/** Runs a whole trace, and looks closely at a stretch of one conditional branch's executions. */
export function followOnTrace(
  machine: CompiledMachine,
  slices: Iterable<Block>,
  concealment: Concealment,
  { pc, from, count }: BranchStretch,
): FollowedBranch {
  const followed: FollowedBranch = { executions: 0, mispredictions: 0, shown: [] };
  for (const { records, ids } of slices) {
    const predictions = new Uint8Array(ids.length);
    const flagsAt = (position: number): number => records[ids[position] * RECORD_WORDS + 3];
    const positions = [...ids.keys()].filter(
      (position) => records[ids[position] * RECORD_WORDS] === pc && flagsAt(position) & CONDITIONAL,
    );
    let done = 0;
    const runUpTo = (end: number): void =>
      void machine.run({ records, ids: ids.subarray(done, end) }, concealment, predictions.subarray(done, end));
    for (const position of positions) {
      const number = ++followed.executions;
      if (number < from || number >= from + count) continue;
      runUpTo(position);
      done = position + 1;
      const { prediction, reads } = machine.follow({ records, ids: ids.subarray(position, done) }, concealment);
      predictions[position] = Number(prediction);
      const first = new Map<string, Read>();
      for (const read of reads)
        if (!first.has(`${read.index} ${read.name}`)) first.set(`${read.index} ${read.name}`, read);
      followed.shown.push({ number, prediction, taken: (flagsAt(position) & TAKEN) !== 0, reads: [...first.values()] });
    }
    runUpTo(ids.length);
    for (const position of positions) followed.mispredictions += predictions[position] ^ (flagsAt(position) & TAKEN);
  }
  return followed;
}
