import { type Block, CONDITIONAL, RECORD_WORDS, TAKEN } from "../traces/block.js";
import type { ControlFlow } from "./gppm-ideal.js";

/** The paper's N and |T|. */
export const IDEAL_SEQUENCE_LENGTH = 200;
export const IDEAL_TABLE_SIZE = 4096;

/** GPPM-ideal holds the whole trace in memory, so it is not offered beyond this many conditional branches. */
export const IDEAL_MOST_BRANCHES = 30_000_000;
export const IDEAL_BYTES_PER_BRANCH = 64;

export function controlFlowOf(trace: Iterable<Block>, conditional: number): ControlFlow {
  const flow = { blocks: new Int32Array(conditional), taken: new Uint8Array(conditional) };
  const numbers = new Map<number, number>();
  let position = 0;
  for (const { records, ids } of trace) {
    for (const id of ids) {
      const flags = records[id * RECORD_WORDS + 3];
      if (!(flags & CONDITIONAL)) continue;
      const pc = records[id * RECORD_WORDS];
      if (!numbers.has(pc)) numbers.set(pc, numbers.size);
      flow.blocks[position] = numbers.get(pc) as number;
      flow.taken[position++] = flags & TAKEN;
    }
  }
  return flow;
}
