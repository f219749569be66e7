import type {
  AnyNode,
  DoWhileStatement,
  ForInStatement,
  ForOfStatement,
  ForStatement,
  SwitchStatement,
  WhileStatement,
} from "acorn";
import type { Operand, Variable } from "../../compiler/ir.js";
import { namesIn } from "../syntax.js";
import { fork, jump, labelled, when } from "./branching.js";
import { makeClosure } from "./calls.js";
import { evaluateTest } from "./conditions.js";
import type { Context, Targets } from "./context.js";
import type { Label } from "./flow.js";
import { compileLoop } from "./loops.js";
import { enumerableKeys, newArray } from "./objects.js";
import { apply, arithmetic, equal, not, toOperand, truthy } from "./operators.js";
import { bind, iterable } from "./patterns.js";
import { authorOf, declare, withScope } from "./scope.js";
import { noteIfUnused } from "./slips.js";
import { contentOf, HeapObject, type Scope, UNINITIALISED, type Value } from "./values.js";

/** What a statement runs in. `names` are the labels written just before it. */
interface Place {
  scope: Scope;
  targets: Targets;
  names?: string[];
}

/** Jumps to `label` if the test comes out as `outcome`. Returns whether a constant took part in the test. */
function jumpIf(context: Context, test: AnyNode, outcome: boolean, label: Label, scope: Scope): boolean {
  const { flow } = context;
  if (test.type === "UnaryExpression" && test.operator === "!")
    return jumpIf(context, test.argument, !outcome, label, scope);
  if (test.type === "LogicalExpression" && test.operator !== "??") {
    const decisive = test.operator === "||";
    let constant = false;
    labelled(flow, (settled) => {
      constant = jumpIf(context, test.left, decisive, decisive === outcome ? label : settled, scope);
      constant = jumpIf(context, test.right, outcome, label, scope) || constant;
      return undefined;
    });
    return constant;
  }
  const condition = truthy(flow, evaluateTest(context, test, scope));
  when(flow, outcome ? condition : not(flow, condition), () => jump(flow, label));
  return typeof condition === "boolean" && test.type !== "Literal";
}

function hoist(context: Context, statements: AnyNode[], scope: Scope): void {
  for (const node of statements) {
    if (node.type === "FunctionDeclaration" && node.id)
      declare(context, scope, node.id.name, makeClosure(context, node, scope));
    if (node.type !== "VariableDeclaration" || node.kind === "var") continue;
    for (const { id } of node.declarations)
      for (const name of namesIn(id)) declare(context, scope, name, UNINITIALISED);
  }
}

export function executeBody(context: Context, statements: AnyNode[], scope: Scope, targets: Targets): void {
  hoist(context, statements, scope);
  for (const node of statements) execute(context, node, { scope, targets });
}

function loopBody(context: Context, body: AnyNode, exit: Label, { scope, targets, names = [] }: Place): void {
  labelled(context.flow, (next) => {
    const named = Object.fromEntries(names.map((name) => [`continue ${name}`, next]));
    return void execute(context, body, { scope, targets: { ...targets, ...named, break: exit, continue: next } });
  });
}

/** The trips of `for (…; a < b; a++)` and its like, where both sides are plain constants. Only an estimate. */
function expectedTrips(context: Context, { test, update }: ForStatement, scope: Scope): number | undefined {
  if (test?.type !== "BinaryExpression" || update?.type !== "UpdateExpression" || !/^[<>]=?$/.test(test.operator))
    return undefined;
  const sides: Value[] = [];
  const undo = context.flow.checkpoint();
  context.flow.arm(() => sides.push(context.evaluate(test.left, scope), context.evaluate(test.right, scope)));
  undo();
  const [left, right] = sides;
  if (typeof left !== "number" || typeof right !== "number") return undefined;
  return (test.operator.startsWith("<") ? right - left : left - right) + test.operator.length - 1;
}

function conditionalLoop(context: Context, node: ForStatement | WhileStatement | DoWhileStatement, place: Place): void {
  const { flow } = context;
  withScope(context, place.scope, place.scope.frame, (first) => {
    const { init, update } = node as Partial<ForStatement>;
    if (init?.type === "VariableDeclaration") executeBody(context, [init], first, place.targets);
    else if (init) context.evaluate(init, first);
    let scope = first;
    const test = (exit: Label): boolean => (node.test ? jumpIf(context, node.test, false, exit, scope) : false);
    compileLoop(flow, {
      trips: node.type === "ForStatement" ? expectedTrips(context, node, first) : undefined,
      restart() {
        scope = first;
      },
      test: (exit) => node.type !== "DoWhileStatement" && test(exit),
      body(exit, unrolled) {
        const { closuresMade } = context;
        loopBody(context, node.body, exit, { ...place, scope });
        if (context.closuresMade > closuresMade && unrolled) {
          // A closure keeps the counter of its own trip.
          scope = { ...scope, cells: new Map([...scope.cells].map(([name, cell]) => [name, flow.cell(cell.held)])) };
        }
        if (update) context.evaluate(update, scope);
        if (node.type === "DoWhileStatement") test(exit);
      },
    });
  });
}

/** What a loop walks. `array.entries()` is walked in place, so that each trip sees what earlier ones wrote. */
function iterated(context: Context, node: AnyNode, scope: Scope): { source: Value; withIndex?: boolean } {
  const callee = node.type === "CallExpression" && node.arguments.length === 0 ? node.callee : undefined;
  const isEntries =
    callee?.type === "MemberExpression" &&
    !callee.computed &&
    callee.property.type === "Identifier" &&
    callee.property.name === "entries";
  if (!isEntries || callee.object.type === "Super") return { source: context.evaluate(node, scope) };
  const holder = context.evaluate(callee.object, scope);
  const method = context.get(holder, "entries");
  if (method === context.heap.builtin("Array.prototype.entries")) return { source: holder, withIndex: true };
  return { source: context.call(method, holder, []) };
}

function iteration(context: Context, node: ForOfStatement | ForInStatement, place: Place): void {
  const { flow } = context;
  const { left, right } = node;
  const { source, withIndex } = iterated(context, right, place.scope);
  const array =
    node.type === "ForOfStatement" ? iterable(context, source) : newArray(context, enumerableKeys(context, source));
  const length = (): Operand => toOperand(context, context.get(array, "length"));
  const counter = flow.cell(0);
  const initialLength = length();
  compileLoop(flow, {
    trips: typeof initialLength === "number" ? initialLength : undefined,
    test(exit) {
      const index = contentOf(counter) as Operand;
      // An array that a hook filled has a length known only at run time, but a known greatest one.
      if (
        typeof index === "number" &&
        array instanceof HeapObject &&
        index >= (array.oversized ?? array.elements.length)
      )
        jump(flow, exit);
      const more = apply(flow, "<", index, length()) as boolean | Variable;
      when(flow, not(flow, more), () => jump(flow, exit));
      return typeof more === "boolean" || array instanceof HeapObject;
    },
    body(exit) {
      const index = contentOf(counter) as Operand;
      withScope(context, place.scope, place.scope.frame, (scope) => {
        const item = context.get(array, index);
        const element = withIndex ? newArray(context, [index, item]) : item;
        if (left.type !== "VariableDeclaration") bind(context, left, element, scope, "assign");
        else bind(context, left.declarations[0].id, element, scope, left.kind === "var" ? "assign" : "declare");
        loopBody(context, node.body, exit, { ...place, scope });
      });
      flow.write(counter, arithmetic(flow, "+", index, 1));
    },
  });
  counter.dead = true;
}

function switchStatement(context: Context, { discriminant, cases }: SwitchStatement, place: Place): void {
  const { flow } = context;
  const value = context.evaluate(discriminant, place.scope);
  withScope(context, place.scope, place.scope.frame, (scope) =>
    labelled(flow, (exit) => {
      hoist(
        context,
        cases.flatMap(({ consequent }) => consequent),
        scope,
      );
      const starts: Label[] = [];
      const choose = (): never => {
        cases.forEach(({ test }, position) => {
          if (test)
            when(flow, equal(context, value, context.evaluate(test, scope)), () => jump(flow, starts[position]));
        });
        return jump(flow, starts[cases.findIndex(({ test }) => !test)] ?? exit);
      };
      // Case n follows a block that holds the earlier cases, so it is reached by a jump or by falling through.
      const upTo = (position: number): undefined => {
        if (position < 0) return choose();
        labelled(flow, (start) => {
          starts[position] = start;
          return upTo(position - 1);
        });
        const targets = { ...place.targets, break: exit };
        for (const node of cases[position].consequent) execute(context, node, { scope, targets });
      };
      return upTo(cases.length - 1);
    }),
  );
}

function execute(context: Context, node: AnyNode, place: Place): void {
  const { flow } = context;
  const { scope, targets } = place;
  const run = (child?: AnyNode | null): undefined => void (child && execute(context, child, { scope, targets }));
  if (scope.frame.own) flow.at = node.start;
  flow.position = { node, caller: flow.position.caller, author: authorOf(scope) };
  flow.spend(1);
  switch (node.type) {
    case "ExpressionStatement":
      noteIfUnused(flow, node.expression, context.evaluate(node.expression, scope), scope);
      break;
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) {
        if (!init && node.kind === "var") continue;
        bind(
          context,
          id,
          init ? context.evaluate(init, scope) : undefined,
          scope,
          node.kind === "var" ? "assign" : "declare",
        );
      }
      break;
    case "BlockStatement":
      withScope(context, scope, scope.frame, (inner) => executeBody(context, node.body, inner, targets));
      break;
    case "IfStatement":
      if (node.test.type !== "LogicalExpression") {
        fork(
          flow,
          truthy(flow, evaluateTest(context, node.test, scope)),
          () => run(node.consequent),
          () => run(node.alternate),
        );
        break;
      }
      labelled(flow, (end) => {
        labelled(flow, (otherwise) => {
          jumpIf(context, node.test, false, otherwise, scope);
          return jump(flow, end, run(node.consequent));
        });
        return run(node.alternate);
      });
      break;
    case "ReturnStatement": {
      const value = node.argument ? context.evaluate(node.argument, scope) : undefined;
      if (context.predicting && context.callDepth === 1)
        flow.notes.push({ kind: "answer", at: flow.at, role: "predict", value });
      jump(flow, targets.return, value);
      break;
    }
    case "BreakStatement":
    case "ContinueStatement": {
      const word = node.type === "BreakStatement" ? "break" : "continue";
      jump(flow, targets[node.label ? `${word} ${node.label.name}` : word]);
      break;
    }
    case "LabeledStatement": {
      const { name } = node.label;
      const names = [...(place.names ?? []), name];
      labelled(
        flow,
        (end) => void execute(context, node.body, { scope, names, targets: { ...targets, [`break ${name}`]: end } }),
      );
      break;
    }
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      conditionalLoop(context, node, place);
      break;
    case "ForOfStatement":
    case "ForInStatement":
      iteration(context, node, place);
      break;
    case "SwitchStatement":
      switchStatement(context, node, place);
      break;
    case "ThrowStatement": {
      const thrown = context.evaluate(node.argument, scope);
      const message = thrown instanceof HeapObject ? context.get(thrown, "message") : thrown;
      const text = typeof message === "string" ? `: ${message.slice(0, 300)}` : " an error";
      flow.fault("runtime-error", `The predictor threw${text}. \`cbp run --debug\` shows the values that led here.`);
      break;
    }
    case "TryStatement":
      flow.refuse("unsupported", "The hooks cannot catch errors: any error ends the run. Test for the case with `if`.");
      break;
    case "ClassDeclaration":
      flow.refuse("unsupported", "A hook cannot define a class. Move it to the top of the file.");
      break;
    default:
    // Empty and debugger statements, and function declarations, which are hoisted.
  }
}
