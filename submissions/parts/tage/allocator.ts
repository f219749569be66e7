import { clamp, type Random, type State } from "cbp-harness/sdk";
import type { TaggedTable } from "./tagged-table.js";

const TICK_BITS = 10;
const TICK_LIMIT = 2 ** TICK_BITS - 1;

export interface AllocationPolicy {
  /** The most entries that one misprediction may claim. */
  claims: number;
  /** Claims only one entry, and ages none, while mispredictions are frequent. It keeps small tables from thrashing. */
  throttled: boolean;
  /** How useful entries become free again: all at once when tick overflows, or one by one as they refuse a claim. */
  aging: "all at once" | "on refusal";
}

export interface Allocator {
  /** Hears whether TAGE was right, on every branch. */
  observe(right: boolean): void;
  /** Claims entries for the branch in tables with a longer history than `provider`'s. */
  allocate(provider: number, taken: boolean): void;
}

/** Decides which entries a mispredicted branch gets. `tables[0]` is T1. */
export function createAllocator(
  state: State,
  tables: readonly TaggedTable[],
  random: Random,
  { claims, throttled, aging }: AllocationPolicy,
): Allocator {
  // Refusals less claims: it climbs when the tables are full of entries that were useful once.
  const tick = state.register("tick", { bits: TICK_BITS });
  const calm = throttled ? state.counters("throttle", { entries: 1, bits: 3 }) : undefined;
  const agesOnRefusal = aging === "on refusal";

  function advanceTick(change: number): void {
    const next = tick.get() + change;
    if (next > TICK_LIMIT && !agesOnRefusal) {
      for (const table of tables) table.ageAll();
      tick.set(0);
    } else {
      tick.set(clamp(next, 0, TICK_LIMIT));
    }
  }

  return {
    observe(right) {
      if (calm && (!right || random.oneIn(16))) calm.train(0, right);
    },
    allocate(provider, taken) {
      const generous = calm ? calm.taken(0) : true;
      const wanted = generous ? claims : 1;
      let claimed = 0;
      let refused = 0;
      // Sometimes starting a table higher keeps two branches from evicting each other for ever.
      let number = provider + (random.oneIn(4) ? 2 : 1);
      while (number <= tables.length && claimed < wanted) {
        const table = tables[number - 1];
        if (table.isUseful()) {
          const mayAge = agesOnRefusal && generous && claimed === 0;
          if (mayAge && random.oneIn(2) && tick.get() >= random.below(128)) table.lowerUseful();
          refused++;
          number += 1;
        } else {
          table.claim(taken);
          claimed++;
          // The next table's history is so like this one's that an entry there would add little.
          number += 2;
        }
      }
      advanceTick(refused - claimed);
    },
  };
}
