import { definePredictor } from "cbp-harness/sdk";

export default definePredictor((state) => {
  const history = state.register("history", { bits: 24 });
  const base = state.counters("base", { entries: 1024, bits: 2 });
  const banks = [3, 8, 16, 24].map((length, i) => ({
    length,
    tags: state.table(`tags ${i}`, { entries: 256 << (i & 1), bits: 7 + i }),
    counters: state.counters(`counters ${i}`, { entries: 256 << (i & 1), bits: 3 }),
  }));
  type Bank = (typeof banks)[number];

  function locate(bank: Bank, pc: number) {
    const hash = Math.imul(pc ^ ((history.get() % 2 ** bank.length) << 5), 0x9e3779b1) >>> 0;
    return { index: (hash >>> 20) % bank.tags.entries, tag: (hash >>> 8) % 2 ** bank.tags.bits };
  }

  function lookUp(pc: number) {
    let hit = banks.length - 1;
    while (hit >= 0 && banks[hit].tags.get(locate(banks[hit], pc).index) !== locate(banks[hit], pc).tag) hit--;
    const bank: Bank | undefined = banks[hit];
    return { hit, counters: bank?.counters ?? base, index: bank ? locate(bank, pc).index : pc & 1023 };
  }

  return {
    predict({ pc }) {
      const { counters, index } = lookUp(pc);
      return counters.taken(index);
    },
    update({ pc }, taken) {
      const { hit, counters, index } = lookUp(pc);
      const next = banks[hit + 1];
      if (counters.taken(index) !== taken && next) {
        const slot = locate(next, pc);
        next.tags.set(slot.index, slot.tag);
        next.counters.set(slot.index, taken ? 0 : -1);
      }
      counters.train(index, taken);
      history.set((history.get() << 1) | +taken);
    },
  };
});
