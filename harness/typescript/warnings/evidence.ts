import type { Range } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { exactly } from "../../compiler/optimise/ranges.js";
import type { Layout } from "../../program/layout.js";
import type { FindingCode } from "../../support/findings.js";
import type { Flow } from "../evaluate/flow.js";
import type { Note, NoteOf } from "../evaluate/notes.js";
import type { Value } from "../evaluate/values.js";
import type { Script } from "../script.js";
import type { Snapshot } from "../setup/snapshot.js";
import type { Allowance } from "./allowance.js";
import type { Outline } from "./outline.js";
import type { StepGraph } from "./step-graph.js";

/** A warning at an offset in the script, or at the place of a stack trace from setup. */
export interface Slip {
  at: number | string;
  code: FindingCode;
  message: string;
}

/** All that the warnings are drawn from. The step has been optimised since, so its variables have their ranges. */
export interface Evidence {
  script: Script;
  outline: Outline;
  snapshot: Snapshot;
  hooks: Value;
  called: Flow["called"];
  notes: ReadonlyMap<Note["kind"], Note[]>;
  graph: StepGraph;
  layout: Layout;
  allowance: Allowance;
}

export function notesOf<Kind extends Note["kind"]>({ notes }: Evidence, kind: Kind): NoteOf<Kind>[] {
  return (notes.get(kind) ?? []) as NoteOf<Kind>[];
}

/** Undefined for a value that is not a number or boolean, is never used, or cannot be reached. */
export function rangeOf(value: Value): Range | undefined {
  if (typeof value === "number" || typeof value === "boolean") return exactly(Number(value), false);
  return value instanceof Variable ? (value.range ?? (value.sameAs && rangeOf(value.sameAs))) : undefined;
}
