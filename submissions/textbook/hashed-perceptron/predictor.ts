import { createShiftRegister, definePredictor, indexBits, lowBits, readParams } from "cbp-harness/sdk";

export default definePredictor((state, params) => {
  const { pathTables, hashedTables, weightBits, aheadPipelined, ...given } = readParams(params, {
    pathTables: { default: 3, max: 32 },
    hashedTables: { default: 5, max: 32 },
    weightBits: { default: 8, min: 2, max: 16 },
    aheadPipelined: { default: false },
    entries: { default: undefined, min: 4, max: 2 ** 20 },
    threshold: { default: undefined, max: 2 ** 20 },
  });
  const count = pathTables + hashedTables;
  if (count === 0) throw new RangeError("params: pathTables and hashedTables are both 0. Raise at least one.");
  // By default the tables fill the 64k track, less 32 bits each for the history and path that they read.
  const { entries = Math.floor((65792 / count - 32) / weightBits), threshold = Math.floor(1.93 * count + 14) } = given;
  const width = indexBits(entries);

  const tables = Array.from({ length: count }, (_, j) =>
    state.counters(`${j < pathTables ? "path" : "hashed"} weights ${j}`, { entries, bits: weightBits }),
  );
  const history = createShiftRegister(state, "history", { bits: pathTables + hashedTables * width });
  // The older part of the path is read only with `aheadPipelined`.
  const path = createShiftRegister(state, "path", { bits: count * width, shift: width }); // cbp-ignore never-read
  const slots = state.scratchTable(count);
  const output = state.scratch(0);

  /** The address of an earlier branch: age 0 is the last one. */
  const earlier = (age: number): number => path.slice(age * width, width);

  /** A pipeline reads table j one branch sooner than table j - 1, and even table 0 before this branch is fetched. */
  function index(j: number, pc: number): number {
    if (j >= pathTables) {
      const segment = history.slice(pathTables + (j - pathTables) * width, width);
      return ((aheadPipelined ? earlier(j) : pc) ^ segment) >>> 0;
    }
    // In place of multiplying by an outcome, the outcome picks one of two weights.
    const address = aheadPipelined ? earlier(j) : j === 0 ? pc : earlier(j - 1);
    return ((address << 1) | history.slice(j, 1)) >>> 0;
  }

  return {
    predict({ pc }) {
      let y = 0;
      tables.forEach((weights, j) => {
        slots.set(j, index(j, pc) % entries);
        y += weights.get(slots.get(j));
      });
      output.set(y);
      return y >= 0;
    },
    update({ pc }, taken) {
      const y = output.get();
      const missed = taken ? y < 0 : y >= 0;
      if (missed || Math.abs(y) <= threshold) {
        for (let j = 0; j < count; j++) tables[j].train(slots.get(j), taken);
      }
      history.push(taken);
      path.push(lowBits(pc, width));
    },
  };
});
