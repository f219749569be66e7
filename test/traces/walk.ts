import type { TestBranch } from "../support/traces.js";

export type Step = Required<TestBranch> & {
  /** The other instructions that ran just before the branch. */ before: number[];
};

/** A seeded source of numbers from 0 up to 1. */
export function randomFrom(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) ^ 0x5bd1e995;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** A run of a made-up program, in which each branch leads to the next as in a real one. */
export function walk(length: number, seed = 1, { kinds = false } = {}): Step[] {
  const random = randomFrom(seed);
  const below = (count: number) => Math.floor(random() * count);
  const BLOCKS = 40;
  const starts = [0x401a00];
  for (let block = 0; block < BLOCKS; block++) starts.push(starts[block] + 4 * (2 + below(30)));
  const blocks = starts.slice(0, -1).map((start, block) => ({
    start,
    pc: starts[block + 1] - 4,
    to: block === BLOCKS - 1 ? 0 : (block + 2 + below(BLOCKS - 3)) % BLOCKS,
    bias: block === BLOCKS - 1 ? 1 : 0.2 + random() * 0.6,
    kind:
      kinds && block % 5 === 3
        ? (["jump", "call", "indirect-jump", "return"] as const)[block % 4]
        : ("conditional" as const),
  }));
  let at = 0;
  return Array.from({ length }, () => {
    const { start, pc, to, bias, kind } = blocks[at];
    const taken = kind !== "conditional" || random() < bias;
    const goal = kind === "conditional" ? to : (at + 2) % BLOCKS;
    at = taken ? goal : at + 1;
    const before = [pc - 12, pc - 8, pc - 4].filter((address) => address >= start);
    return { pc, target: starts[goal], fallthrough: pc + 4, kind, taken, before };
  });
}
