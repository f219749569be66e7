import { lowBits, type Random, type State } from "cbp-harness/sdk";

const WAYS = 2;
const ADDRESS_BITS = 4;
const TAG_BITS = 7;
const NO_ENTRY = -1;
/** An entry gives the prediction once its vote, 2 × counter + 1, is this far from 0. */
const CONVINCED = 9;

export interface CorrectorFilter {
  /** Passes `incoming` on, unless that has usually been wrong for this branch. */
  predict(pc: number, incoming: boolean): boolean;
  /** Whether the prediction was the filter's own. */
  spoke(): boolean;
  /** Only for a branch that it was asked to predict. */
  update(pc: number, taken: boolean): void;
}

/** The smallest statistical corrector: a cache of the (branch, prediction) pairs that tend to be wrong. */
export function createCorrectorFilter(state: State, random: Random): CorrectorFilter {
  const entries = WAYS * 2 ** (ADDRESS_BITS + 1);
  const tags = state.table("tags", { entries, bits: TAG_BITS });
  const counters = state.counters("counters", { entries, bits: 6 });
  const input = state.scratch(false);
  const hit = state.scratch(NO_ENTRY);
  const spoke = state.scratch(false);

  const tagOf = (pc: number): number => lowBits(pc >>> ADDRESS_BITS, TAG_BITS);
  const strength = (entry: number): number => Math.abs(2 * counters.get(entry) + 1);

  function entryIn(way: number, pc: number): number {
    const address = lowBits(way === 0 ? pc : pc ^ (pc >>> ADDRESS_BITS), ADDRESS_BITS);
    return ((address << 1) | +input.get()) * WAYS + way;
  }

  function find(pc: number): number {
    for (let way = 0; way < WAYS; way++) {
      if (tags.get(entryIn(way, pc)) === tagOf(pc)) return entryIn(way, pc);
    }
    return NO_ENTRY;
  }

  function allocate(pc: number, taken: boolean): void {
    const firstWay = random.below(WAYS);
    for (let tried = 0; tried < WAYS; tried++) {
      const entry = entryIn((firstWay + tried) % WAYS, pc);
      const correctsNothing = strength(entry) === 1 || counters.taken(entry) === input.get();
      if (correctsNothing) {
        tags.set(entry, tagOf(pc));
        counters.set(entry, taken ? 0 : -1);
        return;
      }
    }
    // Wear one down, so that the entry of a branch that no longer runs is freed in the end.
    if (random.oneIn(8)) counters.train(entryIn(firstWay, pc), input.get());
  }

  return {
    predict(pc, incoming) {
      input.set(incoming);
      const entry = find(pc);
      hit.set(entry);
      spoke.set(entry !== NO_ENTRY && strength(entry) >= CONVINCED);
      return spoke.get() ? counters.taken(entry) : incoming;
    },
    spoke: () => spoke.get(),
    update(pc, taken) {
      if (hit.get() !== NO_ENTRY) counters.train(hit.get(), taken);
      else if (input.get() !== taken && random.oneIn(16)) allocate(pc, taken);
    },
  };
}
