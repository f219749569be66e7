import { type Block, CONDITIONAL, RECORD_WORDS, TAKEN } from "../traces/block.js";
import type { ControlFlow } from "./gppm-ideal.js";

/** The paper's N and |T|. */
export const IDEAL_SEQUENCE_LENGTH = 200;
export const IDEAL_TABLE_SIZE = 4096;

/** GPPM-ideal holds the whole trace in memory, so it is not offered beyond this many conditional branches. */
export const IDEAL_MOST_BRANCHES = 30_000_000;
export const IDEAL_BYTES_PER_BRANCH = 64;

export function controlFlowOf(blocks: Iterable<Block>, conditional: number): ControlFlow {
  const flow = new Int32Array(conditional);
  const numbers = new Map<number, number>();
  let position = 0;
  for (const { records, ids } of blocks) {
    const steps = Int32Array.from({ length: records.length / RECORD_WORDS }, (_, record) => {
      const [pc, , , flags] = records.subarray(record * RECORD_WORDS);
      if (!(flags & CONDITIONAL)) return -1;
      if (!numbers.has(pc)) numbers.set(pc, numbers.size);
      return 2 * (numbers.get(pc) as number) + (flags & TAKEN);
    });
    for (const id of ids) if (steps[id] >= 0) flow[position++] = steps[id];
  }
  return flow;
}
