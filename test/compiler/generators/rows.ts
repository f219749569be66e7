import fc from "fast-check";

const pick = (...items: string[]) => fc.constantFrom(...items);
const of = (format, ...parts) => fc.tuple(...parts).map((values) => format(...values));

/** An expression for lane `i`, over the entry at that lane (`w`), its neighbours and shared values. */
const { lane } = fc.letrec((tie) => ({
  lane: fc.oneof(
    { maxDepth: 3, depthSize: "xlarge" },
    pick(
      "w(i)",
      "w(i)",
      "w(i + 1)",
      "w(i - 1)",
      "other.get(i)",
      "i",
      "3",
      "(-200)",
      "40000",
      "pc",
      "(pc & 15)",
      "(pc >> 20)",
      "((pc >>> i) & 1)",
      "((pc >> (2 * i)) & 1)",
    ),
    {
      weight: 6,
      arbitrary: of((a, op, b) => `(${a} ${op} ${b})`, tie("lane"), pick("+", "-", "*", "&", "|", "^"), tie("lane")),
    },
    {
      weight: 3,
      arbitrary: of(
        (a, op, n) => `(${a} ${op} ${n})`,
        tie("lane"),
        pick("<<", ">>", ">>>"),
        pick("1", "7", "15", "16", "24", "i"),
      ),
    },
    {
      weight: 2,
      arbitrary: of((f, a, b) => `Math.${f}(${a}, ${b})`, pick("min", "max", "imul"), tie("lane"), tie("lane")),
    },
    of((f, a) => `${f}(${a})`, pick("-", "~", "+!", "Math.abs", "1 & "), tie("lane")).map((text) => `(${text})`),
    of(
      (a, op, b, c) => `(${a} ${op} ${b} ? ${c} : -w(i))`,
      tie("lane"),
      pick("<", ">=", "==="),
      tie("lane"),
      tie("lane"),
    ),
  ),
}));

const row = fc.record({
  bits: fc.constantFrom(1, 5, 8, 9, 16),
  signed: fc.boolean(),
  lanes: fc.constantFrom(4, 8, 13, 16),
  registers: fc.boolean(),
  order: fc.constantFrom("i = 1; i <= LANES; i++", "i = LANES; i > 0; i--"),
  interference: fc.constantFrom("", "", "", "if (i === 3) put(6, w(1));", "if (i === 2) sum ^= table.get(pc & 15);"),
  stored: lane,
  summed: lane,
});

function component({ bits, signed, lanes, registers, order, interference, stored, summed }, position) {
  return `((state, LANES) => {
    const table = state.table("table", { entries: 64, bits: ${bits}, signed: ${signed} });
    const singles = Array.from({ length: 18 }, (_, i) => state.register("r" + i, { bits: Math.max(1, ${bits} - (i % 3)), signed: ${signed} }));
    const other = state.table("other", { entries: 20, bits: 8, signed: true });
    const digest = state.register("digest", { bits: 32 });
    return (pc) => {
      const start = (pc & 3) * 9;
      const w = (i) => (${registers} ? singles[i].get() : table.get(start + i));
      const put = (i, x) => (${registers} ? singles[i].set(x) : table.set(start + i, x));
      let sum = 0;
      for (let ${order}) sum += ${summed};
      for (let ${order}) { put(i, ${stored}); ${interference} }
      if (pc & 4) put(digest.get() & 15, pc >> 3);
      other.set(pc & 15, pc >> 9);
      digest.set(Math.imul(digest.get(), 31) + sum + w(2) + w(LANES) + 1);
    };
  })(state.scope("row ${position}"), ${lanes})`;
}

/** Rows of like work on neighbouring entries, which is what the vectoriser looks for. */
export const randomRows = fc.array(row, { minLength: 25, maxLength: 25 }).map(
  (rows) => `const rows = [${rows.map(component).join(",\n")}];
    return { predict: () => true, update({ pc }) { ${rows.map((_, i) => `rows[${i}](pc);`).join(" ")} } };`,
);
