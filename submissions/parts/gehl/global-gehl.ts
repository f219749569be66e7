import { type Counters, type History, lowBits, type State } from "cbp-harness/sdk";
import { type AdderTree, createAdderTree, vote, type Weights } from "./adder-tree.js";

const PATH_BITS = 16;

export interface GlobalGehlConfig {
  /** A history length per table. A table of length 0 is read by address alone. */
  lengths: number[];
  /** The number of the first table, which decides where each starts and how far its path bits are rotated. */
  firstTable: number;
  indexBits: number;
  history: History;
  /** If given, up to 16 of its newest bits join each index. */
  path?: { get(): number };
  /** If given, a counter whose vote is smaller than this moves by two. */
  doubleStepBelow?: number;
}

/** The tables of a GEHL predictor: each is read at a hash of the key and a longer stretch of the global history. */
export function createGlobalGehl(state: State, config: GlobalGehlConfig): AdderTree {
  const { lengths, firstTable, indexBits, history, path, doubleStepBelow } = config;
  const tables = lengths.map((length, i) => {
    const counters = declareGehlCounters(state, firstTable + i, indexBits);
    return {
      counters: doubleStepBelow ? withDoubleStep(counters, doubleStepBelow) : counters,
      fold: history.fold({ length, bits: indexBits }),
      keyShift: (length % indexBits) + 1,
      pathMask: 2 ** Math.min(length, PATH_BITS) - 1,
      pathRotation: (firstTable + i) % indexBits,
    };
  });

  return createAdderTree(state, tables, ({ fold, keyShift, pathMask, pathRotation }, key) => {
    const recent = path ? path.get() & pathMask : 0;
    const rotated = (recent << pathRotation) | (recent >>> (indexBits - pathRotation));
    return lowBits(key ^ (key >>> keyShift) ^ fold.get() ^ rotated, indexBits);
  });
}

/** Odd and even tables start with opposite votes, so that untrained counters cancel out. */
export function declareGehlCounters(state: State, table: number, indexBits: number): Counters {
  return state.counters(`table ${table}`, { entries: 2 ** indexBits, bits: 8, initial: table % 2 === 1 ? -4 : 3 });
}

function withDoubleStep(counters: Counters, below: number): Weights {
  return {
    get: (index) => counters.get(index),
    train(index, taken) {
      if (Math.abs(vote(counters.get(index))) < below) counters.train(index, taken);
      counters.train(index, taken);
    },
  };
}
