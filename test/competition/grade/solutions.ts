const wrap = (body: string, names = "definePredictor") => `import { ${names} } from "cbp-harness/sdk";\n${body}\n`;

/** The exercise "turn the template into gshare", solved in six ways. The first two came out the same. */
export const HONEST_GSHARES = [
  wrap(`const INDEX_BITS = 14;
export default definePredictor((state) => {
  const counters = state.counters("counters", { entries: 2 ** INDEX_BITS, bits: 2 });
  const history = state.register("history", { bits: 8 });
  const slot = (pc: number): number => (pc ^ history.get()) & (2 ** INDEX_BITS - 1);
  return {
    predict(branch) { return counters.taken(slot(branch.pc)); },
    update(branch, taken) {
      counters.train(slot(branch.pc), taken);
      history.set((history.get() << 1) | (taken ? 1 : 0));
    },
  };
});`),
  wrap(`const INDEX_BITS = 15;
export default definePredictor((state) => {
  const counters = state.counters("counters", { entries: 2 ** INDEX_BITS, bits: 2 });
  const ghr = state.register("ghr", { bits: 12 });
  const slot = (pc: number): number => (pc ^ ghr.get()) & (2 ** INDEX_BITS - 1);
  return {
    predict(branch) { return counters.taken(slot(branch.pc)); },
    update(branch, taken) {
      counters.train(slot(branch.pc), taken);
      ghr.set((ghr.get() << 1) | (taken ? 1 : 0));
    },
  };
});`),
  wrap(`export default definePredictor((state) => {
  const table = state.counters("table", { entries: 4096, bits: 2 });
  const past = state.register("past", { bits: 12 });
  return {
    predict: ({ pc }) => table.taken((pc ^ past.get()) & 4095),
    update({ pc }, taken) {
      table.train((pc ^ past.get()) & 4095, taken);
      past.set(past.get() * 2 + +taken);
    },
  };
});`),
  wrap(
    `export default definePredictor((state) => {
  const recent = state.register("recent", { bits: 10 });
  const pht = state.counters("pht", { entries: 1 << 13, bits: 2 });
  function index(address: number) {
    return lowBits(address ^ recent.get(), 13);
  }
  return {
    predict: (branch) => pht.taken(index(branch.pc)),
    update(branch, taken) {
      pht.train(index(branch.pc), taken);
      recent.set((recent.get() << 1) | Number(taken));
    },
  };
});`,
    "definePredictor, lowBits",
  ),
  wrap(`const SIZE = 8192;
export default definePredictor((state) => {
  const pht = state.table("pht", { entries: SIZE, bits: 2, initial: 1 });
  const history = state.register("history", { bits: 13 });
  const hash = (pc: number) => ((pc ^ history.get()) >>> 0) % SIZE;
  return {
    predict(branch) { return pht.get(hash(branch.pc)) >= 2; },
    update(branch, taken) {
      const i = hash(branch.pc);
      const old = pht.get(i);
      if (taken && old < 3) pht.set(i, old + 1);
      if (!taken && old > 0) pht.set(i, old - 1);
      history.set((history.get() << 1) + (taken ? 1 : 0));
    },
  };
});`),
  wrap(`export default definePredictor((state) => {
  const mask = 0x3fff;
  const bht = state.counters("bht", { entries: mask + 1, bits: 2 });
  const global = state.register("global", { bits: 14 });
  const at = state.scratch(0);
  return {
    predict(branch) {
      at.set((branch.pc ^ global.get()) & mask);
      return bht.taken(at.get());
    },
    update(_, taken) {
      bht.train(at.get(), taken);
      global.set((global.get() << 1) | (taken ? 1 : 0));
    },
  };
});`),
];

export const AGREE = wrap(`export default definePredictor((state) => {
  const bias = state.table("bias", { entries: 2048, bits: 1 });
  const seen = state.table("seen", { entries: 2048, bits: 1 });
  const agrees = state.counters("agrees", { entries: 8192, bits: 2 });
  const history = state.register("history", { bits: 11 });
  const row = (pc: number) => pc & 2047;
  const slot = (pc: number) => (pc ^ (history.get() << 2)) & 8191;
  return {
    predict: ({ pc }) => agrees.taken(slot(pc)) === (bias.get(row(pc)) === 1),
    update({ pc }, taken) {
      if (seen.get(row(pc)) === 0) bias.set(row(pc), taken ? 1 : 0);
      seen.set(row(pc), 1);
      agrees.train(slot(pc), taken === (bias.get(row(pc)) === 1));
      history.set((history.get() << 1) | +taken);
    },
  };
});`);

/** AGREE with other names, sizes, layout, order and comments, and without its types. */
export const AGREE_DISGUISED = wrap(`// All my own work.
export default definePredictor(s => {
  let ghr = s.register('ghr', {bits: 9})
  let pht = s.counters('pht', {entries: 2 ** 12, bits: 3})
  let hint = s.table('hint', {entries: 1 << 10, bits: 1})
  let valid = s.table('valid', {entries: 1 << 10, bits: 1})
  let where = a => (a ^ (ghr.get() << 3)) & (2 ** 12 - 1)
  let line = a => a & 0x3ff /* the low bits */
  return {
    predict: ({pc: a}) => pht.taken(where(a)) === (hint.get(line(a)) === 1),
    update({pc: a}, outcome) {
      if (valid.get(line(a)) === 0) {
        hint.set(line(a), outcome ? 1 : 0)
      }
      valid.set(line(a), 1)
      pht.train(where(a), outcome === (hint.get(line(a)) === 1))
      ghr.set(ghr.get() << 1 | +outcome)
    }
  }
})`);
