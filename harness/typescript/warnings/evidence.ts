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
import type { Syntax } from "../syntax.js";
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
  syntax: Syntax;
  snapshot: Snapshot;
  hooks: Value;
  flow: Pick<Flow, "notes" | "called" | "foundMembers">;
  graph: StepGraph;
  layout: Layout;
}

export function notesOf<Kind extends Note["kind"]>({ flow }: Evidence, kind: Kind): NoteOf<Kind>[] {
  return flow.notes.filter((note): note is NoteOf<Kind> => note.kind === kind);
}

/** Undefined for a value that is not a number or boolean, is never used, or cannot be reached. */
export function rangeOf(value: Value): Range | undefined {
  if (typeof value === "number" || typeof value === "boolean") return exactly(Number(value), false);
  return value instanceof Variable ? (value.range ?? (value.sameAs && rangeOf(value.sameAs))) : undefined;
}

export function groupedBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
