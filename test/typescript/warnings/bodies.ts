// Setups for the tests of warnings. Each part is on lines of its own, so a warning's line tells which it is about.

const COUNTERS = 'const t = state.counters("t", { entries: 64, bits: 2 });';

/** A bimodal predictor with some parts replaced. The hooks have the index `i`. */
export function bimodal({
  table = COUNTERS,
  setup = "",
  predict = "return t.taken(i);",
  update = "t.train(i, taken);",
  index = "branch.pc & 63",
  more = "",
}) {
  return `${table}
${setup}
const slot = (branch) => ${index}
return {
predict(branch) { const i = slot(branch);
${predict}
},
update(branch, taken) { const i = slot(branch);
${update}
},
${more}
};`;
}

/** Counters kept by hand in a plain table. `update` has the old value `c`. */
export function byHand(update: string, { setup = "", options = "bits: 2", threshold = 2 } = {}) {
  return bimodal({
    table: `const t = state.table("t", { entries: 64, ${options} });`,
    setup,
    predict: `return t.get(i) >= ${threshold};`,
    update: `let c = t.get(i);\n${update}`,
  });
}

/** A gshare whose history `h` is an SDK shift register. */
export function gshare({ push = "h.push(taken);", setup = "", ...parts }) {
  return bimodal({
    setup: `const h = createShiftRegister(state, "h", { bits: 6 });\n${setup}`,
    index: "(branch.pc ^ h.get()) & 63",
    update: `t.train(i, taken);\n${push}`,
    ...parts,
  });
}

/** A perceptron with a table for each weight. `train` has the table `w`, the index `i` and the `step`. */
export function perceptron(train: string) {
  return `const h = createHistory(state, "h", { length: 4 });
const ws = [0, 1, 2, 3].map((n) => state.table("w" + n, { entries: 64, bits: 6, signed: true }));
const sum = state.scratch(0);
return {
predict({ pc }) { sum.set(ws.reduce((s, w, n) => s + w.get(pc & 63) * (h.at(n) ? 1 : -1), 0)); return sum.get() >= 0; },
update({ pc }, taken) {
  const i = pc & 63;
  if (sum.get() >= 0 !== taken || Math.abs(sum.get()) < 20) ws.forEach((w, n) => {
    const step = (h.at(n) === 1) === taken ? 1 : -1;
    ${train}
  });
  h.push(taken);
} };`;
}

/** A predictor that hashes in the top of a stack of calls. `track` has the table `stack` and the register `top`. */
export function withStack(track: string, read = "stack.get(top.get())") {
  return bimodal({
    setup: 'const stack = state.table("stack", { entries: 8, bits: 6 }), top = state.register("top", { bits: 3 });',
    index: `(branch.pc ^ ${read}) & 63`,
    more: `track(branch) { ${track} }`,
  });
}
