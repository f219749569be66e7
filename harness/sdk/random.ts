import { requireWhole } from "./options.js";
import type { State } from "./primitives.js";

export interface RandomOptions {
  /** Any 32-bit unsigned number; 0 by default. */
  seed?: number;
}

/** Pseudo-random numbers. Every trace starts the same sequence again, so scores repeat. */
export interface Random {
  /** A number from 0 to 2³² − 1. */
  next(): number;
  /** A whole number from 0 to `bound` − 1. */
  below(bound: number): number;
  /** True one time in `times`, on average. */
  oneIn(times: number): boolean;
}

/**
 * Declares a random source, which stands in for `Math.random`. Costs 32 bits.
 *
 * @example
 * const random = createRandom(state, "random");
 * // in a hook:
 * if (random.oneIn(4)) replace(random.below(ways));
 */
export function createRandom(state: State, name: string, { seed = 0 }: RandomOptions = {}): Random {
  requireWhole(name, "seed", seed, 0, 0xffffffff);
  const counter = state.register(name, { bits: 32, initial: seed });

  // An odd step visits all 2³² states from any seed; MurmurHash3's finalising constants then mix the bits.
  function next(): number {
    counter.set((counter.get() + 0x9e3779b9) | 0);
    let mixed = counter.get() | 0;
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  return {
    next,
    below: (bound) => next() % bound,
    oneIn: (times) => next() % times === 0,
  };
}
