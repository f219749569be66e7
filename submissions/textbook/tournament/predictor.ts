import { createLocalHistories, definePredictor, readParams } from "cbp-harness/sdk";

export default definePredictor((state, params) => {
  const { globalBits, localBits, localHistories, localCounterBits, chooserBits, chooserType } = readParams(params, {
    globalBits: { default: 13, min: 1, max: 24 },
    localBits: { default: 11, min: 1, max: 24 },
    localHistories: { default: 2420, min: 1, max: 2 ** 20 },
    localCounterBits: { default: 3, min: 1, max: 8 },
    chooserBits: { default: 2, min: 2, max: 4 },
    chooserType: { default: 2, min: 1, max: 3 },
  });

  const history = state.register("global/history", { bits: globalBits });
  const global = state.counters("global/counters", { entries: 2 ** globalBits, bits: 2, initial: -1 });
  const histories = createLocalHistories(state, "local/histories", { entries: localHistories, bits: localBits });
  const local = state.counters("local/counters", { entries: 2 ** localBits, bits: localCounterBits, initial: -1 });
  // Negative picks the global prediction, 0 and up the local one.
  const chooser = state.counters("chooser", { entries: 2 ** globalBits, bits: chooserBits, initial: -1 });
  const surelyLocal = 2 ** (chooserBits - 1) - 1;
  const surelyGlobal = -surelyLocal - 1;

  /** Ahn's type 2 is a plain counter. Type 1 jumps from an end over the middle, and type 3 from the middle to an end. */
  function trainChooser(slot: number, localWon: boolean): void {
    const value = chooser.get(slot);
    if (chooserType === 1 && value === (localWon ? surelyGlobal : surelyLocal)) {
      chooser.set(slot, localWon ? 0 : -1);
    } else if (chooserType === 3 && value === (localWon ? -1 : 0)) {
      chooser.set(slot, localWon ? surelyLocal : surelyGlobal);
    } else {
      chooser.train(slot, localWon);
    }
  }

  return {
    predict({ pc }) {
      const path = history.get();
      return chooser.taken(path) ? local.taken(histories.get(pc)) : global.taken(path);
    },
    update({ pc }, taken) {
      const path = history.get();
      const pattern = histories.get(pc);
      if (local.taken(pattern) !== global.taken(path)) trainChooser(path, local.taken(pattern) === taken);
      global.train(path, taken);
      local.train(pattern, taken);
      history.set((path << 1) | +taken);
      histories.push(pc, taken);
    },
  };
});
