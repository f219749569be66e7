import type { Random, State } from "cbp-harness/sdk";
import { type AllocationPolicy, createAllocator } from "./allocator.js";
import { type BaseSizes, createBasePredictor } from "./base-predictor.js";
import { createTaggedTable, type Histories, type TableSizes } from "./tagged-table.js";

/** Tables are numbered as in the paper: the base is T0, and the tagged ones follow by rising history length. */
const BASE = 0;

export interface TageOptions {
  base: BaseSizes;
  tables: readonly TableSizes[];
  counterBits: number;
  /** The use-alternate counters for providers with short histories. As many again serve the long ones. */
  useAlternateEntries: number;
  allocation: AllocationPolicy;
  /** Whether a provider becomes less useful when it is wrong and the alternate is right. */
  demotesWrongProvider: boolean;
}

/** Everything but `predict` is about the branch last predicted. */
export interface Tage {
  predict(pc: number): boolean;
  /** Whether any tagged table matched. */
  hasProvider(): boolean;
  /** Whether one did, and its counter is at 0 or −1. */
  providerIsWeak(): boolean;
  /** Whether the provider's counter is saturated, or with no provider the base's. */
  isConfident(): boolean;
  /** `mayAllocate` lets the caller save entries on a miss that a later stage put right. */
  update(pc: number, taken: boolean, mayAllocate: boolean): void;
}

const isWeak = (counter: number): boolean => counter === 0 || counter === -1;

/**
 * The TAgged GEometric history length predictor. The *provider* is the matching table with the longest history, and
 * the *alternate* is the one that would have provided without it.
 */
export function createTage(state: State, histories: Histories, random: Random, options: TageOptions): Tage {
  const { counterBits, useAlternateEntries, demotesWrongProvider } = options;
  const base = createBasePredictor(state.scope("base"), options.base);
  const tables = options.tables.map((sizes, i) =>
    createTaggedTable(state.scope(`T${i + 1}`), histories, i + 1, sizes, counterBits),
  );
  // A weak entry is often a new one, and in some programs the alternate then knows better. These learn where.
  const useAlternate = state.counters("use alternate", { entries: 2 * useAlternateEntries, bits: 4 });
  const allocator = createAllocator(state, tables, random, options.allocation);
  const strongest = 2 ** (counterBits - 1) - 1;
  const lastShortTable = Math.floor(tables.length / 3);

  const provider = state.scratch(BASE);
  const alternate = state.scratch(BASE);
  const providerTaken = state.scratch(false);
  const alternateTaken = state.scratch(false);
  const weak = state.scratch(false);
  const confident = state.scratch(false);
  const prediction = state.scratch(false);

  function findMatches(pc: number): void {
    let longest = BASE;
    let second = BASE;
    for (let i = 0; i < tables.length; i++) {
      const matches = tables[i].lookUp(pc);
      second = matches ? longest : second;
      longest = matches ? i + 1 : longest;
    }
    provider.set(longest);
    alternate.set(second);
  }

  function useAlternateIndex(pc: number): number {
    const row = ((pc ^ +providerTaken.get()) >>> 0) % useAlternateEntries;
    return 2 * row + (provider.get() > lastShortTable ? 1 : 0);
  }

  function predictFromProvider(pc: number): boolean {
    const counter = tables[provider.get() - 1].counter();
    providerTaken.set(counter >= 0);
    alternateTaken.set(alternate.get() === BASE ? base.taken(pc) : tables[alternate.get() - 1].counter() >= 0);
    weak.set(isWeak(counter));
    confident.set(counter === strongest || counter === -strongest - 1);
    return weak.get() && useAlternate.taken(useAlternateIndex(pc)) ? alternateTaken.get() : providerTaken.get();
  }

  function predictFromBase(pc: number): boolean {
    confident.set(base.saturated(pc));
    return base.taken(pc);
  }

  function trainProvider(pc: number, taken: boolean): void {
    const table = tables[provider.get() - 1];
    const right = providerTaken.get() === taken;
    const disputed = providerTaken.get() !== alternateTaken.get();

    if (weak.get() && disputed) useAlternate.train(useAlternateIndex(pc), !right);
    if (weak.get() && !right) {
      if (alternate.get() === BASE) base.train(pc, taken);
      else tables[alternate.get() - 1].train(taken);
    }
    table.train(taken);
    if (isWeak(table.counter())) table.clearUseful();

    // An entry is worth its place only where the alternate would have been wrong.
    if (disputed && right) table.raiseUseful();
    else if (disputed && demotesWrongProvider) table.lowerUseful();
  }

  return {
    predict(pc) {
      findMatches(pc);
      prediction.set(provider.get() === BASE ? predictFromBase(pc) : predictFromProvider(pc));
      return prediction.get();
    },
    hasProvider: () => provider.get() !== BASE,
    providerIsWeak: () => weak.get(),
    isConfident: () => confident.get(),
    update(pc, taken, mayAllocate) {
      const right = prediction.get() === taken;
      allocator.observe(right);
      // A weak provider that was right, but was overruled, needs more training and not a longer history.
      const providerKnew = weak.get() && providerTaken.get() === taken;
      if (!right && mayAllocate && !providerKnew && provider.get() < tables.length) {
        allocator.allocate(provider.get(), taken);
      }
      if (provider.get() === BASE) base.train(pc, taken);
      else trainProvider(pc, taken);
    },
  };
}
