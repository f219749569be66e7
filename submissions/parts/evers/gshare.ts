import { lowBits, type Register, type State } from "cbp-harness/sdk";

/** One predictor within a hybrid. */
export interface Component {
  predict(pc: number): boolean;
  train(pc: number, taken: boolean): void;
}

/** How a table is read. The predictor that owns the history moves it, after all training. */
export interface Index {
  entries: number;
  slot(pc: number): number;
}

/** The history is XORed into the top of the address; the bits below it choose among pattern tables. */
export function gshareIndex(history: Register, indexBits: number, historyBits = indexBits): Index {
  return {
    entries: 2 ** indexBits,
    slot: (pc) => lowBits(pc ^ (lowBits(history.get(), historyBits) << (indexBits - historyBits)), indexBits),
  };
}

export function createGshare(state: State, name: string, { entries, slot }: Index): Component {
  const counters = state.counters(name, { entries, bits: 2 });
  return {
    predict: (pc) => counters.taken(slot(pc)),
    train: (pc, taken) => counters.train(slot(pc), taken),
  };
}
