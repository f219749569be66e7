import type { AnyNode } from "acorn";
import type { Declaration } from "../../program/declarations.js";
import type { Layout } from "../../program/layout.js";
import type { Observing } from "../../program/reports.js";
import type { Script } from "../script.js";
import type { Flow, Label } from "./flow.js";
import type { Heap } from "./heap.js";
import type { Strays } from "./strays.js";
import type { Cell, Scope, Value } from "./values.js";

/** Where `return`, `break` and `continue` go: keyed `return`, `break`, `continue`, `break name` or `continue name`. */
export type Targets = Readonly<Record<string, Label>>;

/** One compilation. Its methods are the ways back into the evaluator, whose parts are mutually recursive. */
export interface Context {
  flow: Flow;
  heap: Heap;

  script: Script;
  declarations: Declaration[];
  layout: Layout;
  observe: Observing;
  /** The scratch values that live in variables, by declaration. */
  scratch: Map<number, Cell>;
  /** Scratch values found to be chosen at run time. They need memory, and so a second pass. */
  chosenScratch: Set<number>;
  callDepth: number;
  predicting: boolean;
  /** Only under `--debug`: the variables and properties of setup's that the hooks may change, if nothing counted depends on them. */
  strays?: Strays | undefined;
  /** The last property that was read and not found, which explains an `undefined` that turns up later. */
  lastMissing?: string;
  closuresMade: number;
  evaluate(node: AnyNode, scope: Scope): Value;
  executeBody(statements: AnyNode[], scope: Scope, targets: Targets): void;
  call(callee: Value, receiver: Value, args: Value[]): Value;
  get(holder: Value, key: Value): Value;
}
