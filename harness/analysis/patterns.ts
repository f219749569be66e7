/** After Evers, "Improving Branch Prediction by Understanding Branch Behavior", section 5.1. */
export const PATTERNS = ["biased", "loop", "alternating", "repeating", "other"] as const;
export type Pattern = (typeof PATTERNS)[number];
const [BIASED, LOOP, ALTERNATING, REPEATING, OTHER] = PATTERNS.keys();

/** Evers accepts one repetition, which a coin often shows. We also ask that the pattern has held this long. */
const EVIDENCE = 16;
/** Every shorter pattern is one run of each direction, which the run lengths detect. */
const SHORTEST_COMPLEX_PERIOD = 5;
const LONGEST_COMPLEX_PERIOD = 30;
const WINDOW = 32;

/** Follows one static branch, and says which pattern its own past outcomes are in. */
export class PatternDetector {
  #executions = 0;
  /** The last 64 outcomes, newest in bit 0 of `#recent`. */
  #recent = 0;
  #older = 0;
  #takenInWindow = 0;
  #run = 0;
  /** The lengths of the last finished run of not-taken and of taken outcomes. */
  readonly #lastRun = [0, 0];
  /** How many runs in a row were as long as the one before in their direction. */
  #repeatedRuns = 0;

  /** An index into `PATTERNS`, from the outcomes recorded so far. */
  classify(): number {
    if (this.#runsRepeat()) {
      const singles = Number(this.#lastRun[0] === 1) + Number(this.#lastRun[1] === 1);
      return singles === 2 ? ALTERNATING : singles === 1 ? LOOP : REPEATING;
    }
    const window = Math.min(this.#executions, WINDOW);
    const exceptions = Math.min(this.#takenInWindow, window - this.#takenInWindow);
    if (exceptions * EVIDENCE <= window) return BIASED;
    return this.#outcomesRepeat() ? REPEATING : OTHER;
  }

  record(taken: number): void {
    const direction = this.#recent & 1;
    if (taken !== direction && this.#run > 0) {
      this.#repeatedRuns = this.#run === this.#lastRun[direction] ? this.#repeatedRuns + 1 : 0;
      this.#lastRun[direction] = this.#run;
      this.#run = 0;
    }
    this.#run++;
    this.#executions++;
    this.#takenInWindow += taken - (this.#recent >>> 31);
    this.#older = (this.#older << 1) | (this.#recent >>> 31);
    this.#recent = (this.#recent << 1) | taken;
  }

  #runsRepeat(): boolean {
    if (this.#repeatedRuns < 2 || this.#run > this.#lastRun[this.#recent & 1]) return false;
    const period = this.#lastRun[0] + this.#lastRun[1];
    return (this.#repeatedRuns + 2) * period >= 2 * EVIDENCE;
  }

  #outcomesRepeat(): boolean {
    const recent = this.#recent;
    const older = this.#older;
    const longest = Math.min(LONGEST_COMPLEX_PERIOD, this.#executions - EVIDENCE, this.#executions >>> 1);
    for (let period = Math.max(SHORTEST_COMPLEX_PERIOD, this.#run + 1); period <= longest; period++) {
      const earlier = (recent >>> period) | (older << (32 - period));
      if ((recent ^ earlier) << (32 - Math.max(period, EVIDENCE)) === 0) return true;
    }
    return false;
  }
}
