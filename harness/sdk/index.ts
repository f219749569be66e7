export { bitAt, clamp, foldBits, indexBits, lowBits, rotateLeft } from "./bits.js";
export { geometricLengths } from "./geometric.js";
export type { Fold, FoldTable, History, HistoryTable, RestorableHistory } from "./history.js";
export { createHistory, createHistoryTable, createRestorableHistory } from "./history.js";
export { readParams } from "./params.js";
export type {
  Branch,
  Counters,
  Params,
  Predictor,
  Register,
  Scratch,
  ScratchTable,
  State,
  Statistic,
  Table,
} from "./primitives.js";
export { definePredictor } from "./primitives.js";
export type { Random } from "./random.js";
export { createRandom } from "./random.js";
export type { LocalHistories, ShiftRegister } from "./shift-register.js";
export { createLocalHistories, createShiftRegister } from "./shift-register.js";
