import { type Access, type Input, Variable } from "../../compiler/ir.js";
import { REPORT } from "../../program/reports.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../traces/block.js";
import { fork } from "./branching.js";
import { call } from "./calls.js";
import type { Context } from "./context.js";
import { evaluate } from "./expressions.js";
import { UNREACHABLE } from "./flow.js";
import { defineField, newObject } from "./objects.js";
import { truthy } from "./operators.js";
import { BRANCH, getProperty } from "./read.js";
import { indexFault, report } from "./state-access.js";
import { executeBody } from "./statements.js";
import { HeapObject, operandOf, optionsOf, type Value } from "./values.js";

export type Materials = Pick<
  Context,
  "flow" | "heap" | "script" | "declarations" | "layout" | "chosenScratch" | "observe" | "strays"
>;

function input({ flow }: Context, source: Input): Variable {
  const target = new Variable(typeof source === "object");
  flow.emit({ kind: "input", target, input: source });
  return target;
}

function branchObject(context: Context, fields: Record<string, Value>): HeapObject {
  const branch = Object.assign(newObject(context), { name: BRANCH });
  for (const [key, value] of Object.entries(fields)) defineField(context, branch, key, value);
  return branch;
}

function callHook(context: Context, name: string, args: Value[]): Value {
  const { flow, heap } = context;
  try {
    const hook = context.get(heap.hooks, name);
    if (hook === undefined && name === "track") return undefined;
    if (hook instanceof HeapObject && hook.callable?.kind === "closure" && hook.callable.own)
      flow.at = hook.callable.node.start;
    flow.position = { node: [name], caller: flow.position.caller };
    const { at } = flow;
    const result = context.call(hook, heap.hooks, args);
    flow.at = at;
    return result;
  } catch (thrown) {
    if (thrown !== UNREACHABLE) throw thrown;
    // No path reaches the end of the hook, so it would fail on its first branch.
    throw flow.lastFault;
  }
}

/** Emits the code for one branch. The outcome, and what may reveal it, are not read until `predict` has answered. */
export function compileStep(materials: Materials): void {
  const context: Context = {
    ...materials,
    scratch: new Map(),
    callDepth: 0,
    predicting: false,
    closuresMade: 0,
    evaluate: (node, scope) => evaluate(context, node, scope),
    executeBody: (statements, scope, targets) => executeBody(context, statements, scope, targets),
    call: (callee, receiver, args) => call(context, callee, receiver, args),
    get: (holder, key) => getProperty(context, holder, key),
  };
  const { flow, layout } = context;
  context.declarations.forEach(({ kind, initial }, position) => {
    if (kind !== "scratch") return;
    const base = layout.addresses[position];
    if (base === undefined) context.scratch.set(position, flow.cell(initial));
    else if (initial !== false && !Object.is(initial, 0)) {
      const access: Access = {
        base,
        index: 0,
        stride: initial === true ? 1 : 8,
        signed: false,
        regions: [base],
        fault: indexFault(flow),
      };
      flow.emit({ kind: "store", access, value: Number(initial) });
    }
  });

  const pc = input(context, "pc");
  const conditional = input(context, { flag: CONDITIONAL });
  const [indirect, isCall, isReturn] = [INDIRECT, CALL, RETURN].map((flag) => input(context, { flag }));
  const branch = (isConditional: Value, target: Input, fallthrough: Input): HeapObject =>
    branchObject(context, {
      pc,
      target: input(context, target),
      fallthrough: input(context, fallthrough),
      conditional: isConditional,
      indirect,
      call: isCall,
      return: isReturn,
    });
  const resolved = (isConditional: Value): Value[] => [
    branch(isConditional, "target", "fallthrough"),
    input(context, { flag: TAKEN }),
  ];

  const predictAndUpdate = (): Value => {
    context.predicting = true;
    const before = flow.notes.length;
    const prediction = callHook(context, "predict", [branch(true, "visibleTarget", "visibleFallthrough")]);
    context.predicting = false;
    const returns = flow.notes.slice(before).some((note) => note.kind === "answer" && note.role === "predict");
    // A hook with `return` has noted each of them, and may still run off its end.
    if (!returns || optionsOf(prediction).includes(undefined))
      flow.notes.push({ kind: "answer", at: flow.at, role: "predict", value: returns ? undefined : prediction });
    if (prediction === undefined)
      flow.report("bad-call", "predict returns nothing. End it with `return` and true for taken.");
    const answer = operandOf(truthy(flow, prediction));
    flow.emit({ kind: "score", prediction: answer });
    if (context.observe === "reads") report(flow, REPORT.prediction, [answer, 0, 0]);
    return void callHook(context, "update", resolved(true));
  };
  fork(flow, conditional, predictAndUpdate, () => undefined);
  callHook(context, "track", resolved(conditional));
}
