import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createHistory, createHistoryTable, createRestorableHistory } from "../../harness/sdk/index.js";
import { declare } from "./declare.js";

const seeded = { seed: 1, numRuns: 150 };

/** The definition of a fold, from scratch. `symbols` is newest first. */
function folded(symbols, { length, bits }) {
  let result = 0;
  symbols.slice(0, length).forEach((symbol, age) => {
    for (let bit = 0; bit < 8; bit++) result ^= ((symbol >> bit) & 1) << ((age + bit) % bits);
  });
  return result >>> 0;
}

const shapes = fc
  .tuple(fc.integer({ min: 1, max: 70 }), fc.integer({ min: 1, max: 8 }))
  .chain(([length, symbolBits]) => {
    const fold = fc.record({ length: fc.nat(length), bits: fc.integer({ min: symbolBits, max: 32 }) });
    return fc.record({ options: fc.constant({ length, symbolBits }), folds: fc.array(fold, { maxLength: 8 }) });
  });
const many = (item) => fc.array(item, { maxLength: 250, size: "max" });
const kept = (symbol, { symbolBits }) => symbol & (2 ** symbolBits - 1);
const ages = ({ length }) => [...Array(length).keys()];

function withFolds(create, options, folds) {
  return declare((state) => {
    const history = create(state, "history", options);
    return { history, views: folds.map((fold) => history.fold(fold)) };
  });
}

describe("a history", () => {
  test("keeps its newest symbols, and every fold equal to its definition", () => {
    const property = fc.property(shapes, many(fc.integer()), ({ options, folds }, pushes) => {
      const { history, views } = withFolds(createHistory, options, folds).built;
      for (const symbol of pushes) history.push(symbol);
      const symbols = pushes.map((symbol) => kept(symbol, options)).reverse();
      expect(views.map((view) => view.get())).toEqual(folds.map((fold) => folded(symbols, fold)));
      expect(ages(options).map(history.at)).toEqual(ages(options).map((age) => symbols[age] ?? 0));
    });
    fc.assert(property, seeded);
  });

  test("costs its length, a pointer and each distinct fold", () => {
    const fold = { length: 359, bits: 13 };
    expect(withFolds(createHistory, { length: 359 }, []).bits).toBe(359 + 9);
    expect(withFolds(createHistory, { length: 512, symbolBits: 7 }, []).bits).toBe(512 * 7 + 9);
    expect(withFolds(createHistory, { length: 359 }, [fold, fold, { length: 4, bits: 8 }]).bits).toBe(368 + 13 + 8);
  });

  test("stops the run at an age that it does not hold", () => {
    const { history } = withFolds(createHistory, { length: 10 }, []).built;
    for (let i = 0; i < 5; i++) history.push(true);
    for (const age of [10, 12, -1, 0.5]) expect(() => history.at(age)).toThrow("from 0 to 9");
  });

  test.each([
    [{ length: 0 }, [], "history: length must be a whole number of 1 or more, not 0."],
    [{ length: 8, symbolBits: 9 }, [], "history: symbolBits must be a whole number from 1 to 8, not 9."],
    [{ length: 8 }, [{ length: 9, bits: 4 }], "history: a fold's length must be a whole number from 0 to 8, not 9."],
    [{ length: 8, symbolBits: 6 }, [{ length: 8, bits: 5 }], "a fold's bits must be a whole number from 6 to 32"],
  ])("of %j with folds %j is refused", (options, folds, message) => {
    expect(() => withFolds(createHistory, options, folds)).toThrow(message);
  });
});

describe("a table of histories", () => {
  test("keeps each history and its folds apart from the others", () => {
    const property = fc.property(shapes, many(fc.tuple(fc.nat(2), fc.nat(255))), ({ options, folds }, pushes) => {
      const { history, views } = withFolds(createHistoryTable, { ...options, entries: 3 }, folds).built;
      const models = [[], [], []];
      for (const [index, symbol] of pushes) {
        history.push(index, symbol);
        models[index].unshift(kept(symbol, options));
      }
      models.forEach((symbols, index) => {
        expect(views.map((view) => view.get(index))).toEqual(folds.map((fold) => folded(symbols, fold)));
        expect(ages(options).map((age) => history.at(index, age))).toEqual(
          ages(options).map((age) => symbols[age] ?? 0),
        );
      });
    });
    fc.assert(property, seeded);
  });

  test("costs one history for each entry, and never reads into a neighbour", () => {
    const { built, bits } = withFolds(createHistoryTable, { entries: 32, length: 2000, symbolBits: 6 }, [
      { length: 500, bits: 31 },
    ]);
    expect(bits).toBe(32 * (2000 * 6 + 11 + 31));
    expect(() => built.history.at(0, 2000)).toThrow("from 0 to 1999");
    expect(() => built.history.at(1, -1)).toThrow("from 0 to 1999");
    expect(() => built.history.push(32, 1)).toThrow("Index 32 is out of range");
  });
});

describe("a restorable history", () => {
  test("goes back exactly, even after more pushes than it has room for", () => {
    const step = fc.oneof(
      { arbitrary: fc.nat(255), weight: 30 },
      { arbitrary: fc.constantFrom("save", "restore"), weight: 1 },
    );
    const property = fc.property(shapes, many(step), ({ options, folds }, steps) => {
      const { history, views } = withFolds(createRestorableHistory, options, folds).built;
      let symbols = [];
      let saved = [];
      for (const next of steps) {
        if (typeof next === "string") history[next]();
        else history.push(next);
        if (next === "save") saved = symbols;
        else symbols = next === "restore" ? saved : [kept(next, options), ...symbols];
      }
      expect(views.map((view) => view.get())).toEqual(folds.map((fold) => folded(symbols, fold)));
      expect(ages(options).map(history.at)).toEqual(ages(options).map((age) => symbols[age] ?? 0));
    });
    fc.assert(property, seeded);
  });

  test("costs two histories and a count", () => {
    const fold = { length: 100_000, bits: 20 };
    const { bits } = withFolds(createRestorableHistory, { length: 100_000, symbolBits: 8 }, [fold, fold]);
    expect(bits).toBe(2 * (800_000 + 17 + 20) + 17);
  });
});
