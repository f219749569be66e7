import type { Rules } from "../../rules/index.js";
import type { Attempt } from "./attempts.js";
import type { Copies } from "./copies/index.js";
import type { Goal, Grade } from "./points.js";

/** A graded class, from which each report is written. */
export interface Gradebook {
  rules: Rules;
  /** The name of the traces that it was graded on. */
  set: string;
  goals: Goal[];
  grades: (Grade<Attempt> & { copies?: Copies | undefined })[];
}
