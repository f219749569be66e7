import type { Block } from "../block.js";
import type { Trace } from "../trace.js";

/** The blocks, cut where a warm-up of so many branches ends, so that each is counted whole or not at all. */
export function* splitAtWarmup(
  blocks: Iterable<Block>,
  warmupBranches: number = 0,
): Generator<{ block: Block; counted: boolean }> {
  let left = warmupBranches;
  for (const { records, ids } of blocks) {
    const cut = Math.min(left, ids.length);
    left -= cut;
    if (cut > 0) yield { block: { records, ids: ids.subarray(0, cut) }, counted: false };
    if (cut < ids.length) yield { block: { records, ids: ids.subarray(cut) }, counted: true };
  }
}

/** The blocks after the warm-up. Those of the warm-up go to `train`, in their turn. */
export function* countedBlocks(
  blocks: Iterable<Block>,
  { warmup }: Pick<Trace, "warmup">,
  train?: (block: Block) => void,
): Generator<Block> {
  for (const { block, counted } of splitAtWarmup(blocks, warmup?.branches)) {
    if (counted) yield block;
    else train?.(block);
  }
}

export const countedBranches = ({ branches, warmup }: Pick<Trace, "branches" | "warmup">): number =>
  branches - (warmup?.branches ?? 0);
