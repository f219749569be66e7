import { lowBits, type State } from "cbp-harness/sdk";
import { INDEX_BITS, type Tage } from "./tage.js";

export interface Metapredictor {
  choose(pc: number, byGehl: boolean, byTage: boolean): boolean;
  update(pc: number, taken: boolean): void;
}

/** Picks TAGE or GEHL where they differ (section 1.5), by the majority of three tables with different histories. */
export function createMetapredictor(state: State, tage: Tage): Metapredictor {
  const indexings = [(pc: number) => lowBits(pc, INDEX_BITS), () => tage.index(3), () => tage.index(5)];
  const tables = indexings.map((indexOf, i) => ({
    counters: state.counters(`table ${i}`, { entries: 2 ** INDEX_BITS, bits: 6, initial: -1 }),
    indexOf,
  }));
  // On a few programs, GEHL alone does better than any choice.
  const safety = state.counters("safety", { entries: 1, bits: 7 });

  const disputed = state.scratch(false);
  const tagePrediction = state.scratch(false);

  function favoursTage(pc: number): boolean {
    let votes = 0;
    for (const { counters, indexOf } of tables) votes += +counters.taken(indexOf(pc));
    return votes >= 2;
  }

  return {
    choose(pc, byGehl, byTage) {
      disputed.set(byGehl !== byTage);
      tagePrediction.set(byTage);
      return disputed.get() && favoursTage(pc) && safety.taken(0) ? byTage : byGehl;
    },

    update(pc, taken) {
      if (!disputed.get()) return;
      const tageWasRight = tagePrediction.get() === taken;
      if (favoursTage(pc)) safety.train(0, tageWasRight);
      for (const { counters, indexOf } of tables) counters.train(indexOf(pc), tageWasRight);
    },
  };
}
