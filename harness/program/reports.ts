/** `touches` records each prediction, each entry touched and the statistics. `reads` also reports every value read. */
export type Observing = false | "touches" | "reads";

/** What an observing program can tell the host. Each comes with three numbers, and gets no answer. */
export const REPORT = {
  /** The declaration's number, and the amount. */
  statistic: 0,
  /** The structure's address, the index and the value. */
  read: 1,
  /** The prediction. */
  prediction: 2,
} as const;
