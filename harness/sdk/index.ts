export type {
  Branch,
  Counters,
  Params,
  Predictor,
  Register,
  Scratch,
  ScratchTable,
  State,
  Table,
} from "./primitives.js";
export { definePredictor } from "./primitives.js";
