import type { Measure } from "../ranking/measure.js";
import type { Concealment } from "./block.js";

/** What is known of a trace once all of it has been read. */
export interface TraceSummary {
  /** The trace's identity: a SHA-256 of its branches, instruction count and concealment, whatever file held them. */
  digest: string;
  /** `null` where the format does not count instructions. Such a trace has no MPKI. */
  instructions: number | null;
  branches: number;
  conditional: number;
  concealment: Concealment;
}

/** A converted trace, ready to simulate. */
export interface Trace extends TraceSummary, Measure {
  name: string;
  category: string | undefined;
  /** The converted file in the cache. */
  path: string;
  /** The file that places its branches among its instructions, where its format told. */
  positions?: string;
}

export interface TraceSet {
  name: string;
  traces: Trace[];
}

/** Receives a trace's branches in order. Only the low 32 bits of an address are kept. */
export interface BranchSink {
  /**
   * `pcHigh` is the rest of the pc, which serves to warn of branches that become one. `instruction` is the branch's
   * number among all instructions, from 1, which serves to end a warm-up. A format gives each always or never.
   */
  add(pc: number, target: number, fallthrough: number, flags: number, pcHigh?: number, instruction?: number): void;
}

/** How the lines of a text trace were understood. */
export interface TextReading {
  /** `role` is the column's name in `--format text:…`, and `example` is one of its values. */
  columns: { role: string; example: string }[];
  /** Of addresses without `0x`. */
  base: 10 | 16;
  /** Headings, settings and markers, which were not read as branches. */
  otherLines: { line: number; text: string }[];
}

/** What a format knows of a trace besides its branches. */
export interface FormatFacts {
  instructions: number | null;
  /** Fields that this format gives for one outcome only. The branches themselves are checked as well. */
  concealment?: Partial<Concealment>;
  /** Doubts about the file. Each continues its name. */
  warnings?: string[];
  text?: TextReading;
}
