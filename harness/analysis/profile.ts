import type { Machine } from "../program/program.js";
import { type Block, CONDITIONAL, RECORD_WORDS, TAKEN } from "../traces/block.js";
import type { TraceSummary } from "../traces/trace.js";
import { PATTERNS, type Pattern, PatternDetector } from "./patterns.js";

export interface Tally {
  executions: number;
  mispredictions: number;
}

/** One static conditional branch on one trace. */
export interface BranchProfile extends Tally {
  pc: number;
  taken: number;
  /** The pattern that it was in most often. */
  pattern: Pattern;
}

/** Where one predictor misses on one trace. */
export interface Profile {
  branches: BranchProfile[];
  /** In the order of `PATTERNS`. Each execution counts for the pattern that its branch was in just before. */
  patterns: Tally[];
  /** The trace in equal stretches of branches, conditional or not. */
  timeline: { branches: number; conditional: number; mispredictions: number }[];
}

const STRETCHES = 60;

class Site {
  taken = 0;
  mispredictions = 0;
  readonly executionsByPattern = new Float64Array(PATTERNS.length);
  readonly detector = new PatternDetector();
}

/** Runs a machine that was compiled to observe, and books each misprediction by branch, pattern and time. */
export class Profiler {
  readonly #sites = new Map<number, Site>();
  readonly #missesByPattern = new Float64Array(PATTERNS.length);
  readonly #timeline: Profile["timeline"];
  #position = 0;
  #stretch = 0;

  constructor(
    private readonly machine: Machine,
    private readonly trace: Pick<TraceSummary, "branches" | "concealment">,
  ) {
    const length = Math.min(STRETCHES, trace.branches);
    this.#timeline = Array.from({ length }, () => ({ branches: 0, conditional: 0, mispredictions: 0 }));
  }

  add(block: Block): void {
    const predictions = new Uint8Array(block.ids.length);
    this.machine.run(block, this.trace.concealment, predictions);
    const sites = this.#sitesOf(block);
    for (let start = 0; start < block.ids.length; ) {
      const stretchEnd = Math.round(((this.#stretch + 1) * this.trace.branches) / this.#timeline.length);
      const end = Math.min(block.ids.length, start + stretchEnd - this.#position);
      this.#book(block, sites, predictions, start, end);
      this.#position += end - start;
      if (this.#position === stretchEnd) this.#stretch++;
      start = end;
    }
  }

  finish(): Profile {
    const patterns = PATTERNS.map((_, index) => ({ executions: 0, mispredictions: this.#missesByPattern[index] }));
    const branches = [...this.#sites].map(([pc, { taken, mispredictions, executionsByPattern }]) => {
      for (const [index, executions] of executionsByPattern.entries()) patterns[index].executions += executions;
      const executions = executionsByPattern.reduce((sum, count) => sum + count);
      const pattern = PATTERNS[executionsByPattern.indexOf(Math.max(...executionsByPattern))];
      return { pc, executions, taken, mispredictions, pattern };
    });
    return { branches: branches.filter((branch) => branch.executions > 0), patterns, timeline: this.#timeline };
  }

  /** By record; null for one that is not conditional. */
  #sitesOf({ records }: Block): (Site | null)[] {
    return Array.from({ length: records.length / RECORD_WORDS }, (_, record) => {
      if (!(records[record * RECORD_WORDS + 3] & CONDITIONAL)) return null;
      const pc = records[record * RECORD_WORDS];
      const site = this.#sites.get(pc) ?? new Site();
      this.#sites.set(pc, site);
      return site;
    });
  }

  #book({ records, ids }: Block, sites: (Site | null)[], predictions: Uint8Array, start: number, end: number): void {
    const stretch = this.#timeline[this.#stretch];
    stretch.branches += end - start;
    for (let position = start; position < end; position++) {
      const site = sites[ids[position]];
      if (site === null) continue;
      const taken = records[ids[position] * RECORD_WORDS + 3] & TAKEN;
      const missed = taken ^ predictions[position];
      const pattern = site.detector.classify();
      site.detector.record(taken);
      site.executionsByPattern[pattern]++;
      site.taken += taken;
      site.mispredictions += missed;
      this.#missesByPattern[pattern] += missed;
      stretch.conditional++;
      stretch.mispredictions += missed;
    }
  }
}
