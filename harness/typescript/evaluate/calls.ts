import type { AnyNode, Class, Function as FunctionNode, MethodDefinition } from "acorn";
import { isClass, namesIn } from "../syntax.js";
import { distribute, labelled, mapOptions, narrowLike } from "./branching.js";
import { callNative, constructBuiltin, refuseBuiltin } from "./builtins.js";
import type { Context } from "./context.js";
import { defineField, newArray, newObject } from "./objects.js";
import { bind, constantKey, keyOf } from "./patterns.js";
import { preludeFunction } from "./prelude.js";
import { describe, refuseOpaque } from "./refusals.js";
import { declare, varNames, withScope } from "./scope.js";
import { accessState, operationSignature } from "./state-access.js";
import {
  type Callable,
  Choice,
  type Frame,
  HeapObject,
  type Option,
  optionsOf,
  type Scope,
  UNINITIALISED,
  type Value,
} from "./values.js";

type Closure = Extract<Callable, { kind: "closure" }>;

const MAX_CALL_DEPTH = 200;

export function makeClosure(
  context: Context,
  node: FunctionNode,
  scope: Scope,
  home: Value = scope.frame.home,
): HeapObject {
  context.closuresMade++;
  const closure = new HeapObject("function", context.flow.tick());
  closure.prototype = context.heap.builtin("Function.prototype");
  closure.callable = { kind: "closure", node, scope, own: scope.frame.own, captured: scope.frame.captured, home };
  return closure;
}

interface Invocation {
  node: FunctionNode;
  frame: Frame;
  parent?: Scope;
  self?: Value;
  receiver: Value;
  args: Value[];
}

function inline(context: Context, { node, frame, parent, self, receiver, args }: Invocation): Value {
  const { flow } = context;
  if (node.async || node.generator) {
    flow.refuse(
      "unsupported",
      "The hooks cannot use async functions or generators. Write an ordinary function with a loop.",
    );
  }
  return withScope(context, parent, frame, (scope) =>
    labelled(flow, (end) => {
      const { at, position } = flow;
      flow.called.add(node);
      flow.position = { node, caller: flow.site() };
      if (node.type !== "ArrowFunctionExpression") declare(context, scope, "this", receiver);
      if (node.type === "FunctionExpression" && node.id) declare(context, scope, node.id.name, self);
      for (const parameter of node.params) {
        if (parameter.type !== "Identifier")
          for (const name of namesIn(parameter)) declare(context, scope, name, UNINITIALISED);
      }
      node.params.forEach((parameter, position) => {
        if (parameter.type !== "RestElement") bind(context, parameter, args[position], scope, "declare");
        else bind(context, parameter.argument, newArray(context, args.slice(position)), scope, "declare");
      });
      const back = (value: Value): Value => {
        Object.assign(flow, { at, position });
        return value;
      };
      if (node.body.type !== "BlockStatement") return back(context.evaluate(node.body, scope));
      for (const name of varNames(node.body)) if (!scope.cells.has(name)) declare(context, scope, name, undefined);
      context.executeBody(node.body.body, scope, { return: end });
      return back(undefined);
    }),
  );
}

function nested(context: Context, compile: () => Value): Value {
  context.flow.spend(4);
  if (context.callDepth >= MAX_CALL_DEPTH) {
    const cause = `Calls nest over ${MAX_CALL_DEPTH} deep here: every call is inlined, so recursion must end at a constant depth.`;
    context.flow.refuse("unbounded-recursion", `${cause} Write it as a loop.`);
  }
  context.callDepth++;
  try {
    return compile();
  } finally {
    context.callDepth--;
  }
}

function callBuiltin(context: Context, name: string, receiver: Value, args: Value[]): Value {
  const native = callNative(context, name, receiver, args);
  if (native) return native.result;
  const node = preludeFunction(name) ?? refuseBuiltin(context, name);
  return inline(context, { node, frame: { captured: undefined, own: false, home: undefined }, receiver, args });
}

/** Compiles a call in place. Closures of one source share one body, in which what they captured is a choice. */
export function call(context: Context, callee: Value, receiver: Value, args: Value[]): Value {
  const { flow } = context;
  const kindOf = (option: Option): unknown => {
    const callable = option instanceof HeapObject ? option.callable : undefined;
    if (callable?.kind === "operation") return operationSignature(context, callable);
    if (callable?.kind === "closure" && !callable.scope) return callable.node;
    return option instanceof HeapObject ? option : undefined;
  };
  return nested(context, () =>
    distribute(flow, callee, kindOf, (narrowed, example) => {
      const self = narrowLike(flow, receiver, callee, (option) => kindOf(option) === kindOf(example));
      if (example instanceof HeapObject && example.kind === "opaque") refuseOpaque(flow, example);
      if (example instanceof HeapObject && example.kind === "builtin")
        return callBuiltin(context, example.name ?? "", self, args);
      const callable = example instanceof HeapObject ? example.callable : undefined;
      if (callable?.kind === "operation") return accessState(context, narrowed, callable, args);
      if (callable?.kind === "bound")
        return call(context, callable.parts[0], callable.parts[1], [...callable.parts.slice(2), ...args]);
      if (!callable || isClass(callable.node)) {
        const message = callable
          ? "A class is called with `new`. Add it."
          : `This calls ${describe(example)}, not a function. Check its name.`;
        return callee instanceof Choice ? flow.fault("runtime-error", message) : flow.refuse("bad-call", message);
      }
      const part = (key: "captured" | "home"): Value =>
        mapOptions(flow, narrowed, (option) => ((option as HeapObject).callable as Closure)[key]);
      const inherited = callable.node.type === "ArrowFunctionExpression" ? callable.scope?.frame : undefined;
      const frame: Frame = { ...inherited, captured: part("captured"), home: part("home"), own: callable.own };
      return inline(context, {
        node: callable.node as FunctionNode,
        frame,
        parent: callable.scope,
        self: narrowed,
        receiver: self,
        args,
      });
    }),
  );
}

function initialise(context: Context, type: HeapObject, instance: HeapObject, args: Value[]): void {
  const { flow } = context;
  if (type.callable?.kind !== "closure") {
    flow.refuse(
      "unsupported",
      "A hook can make instances only of the entry's own classes. Make this one during setup.",
    );
  }
  const { node, own, captured, home, scope: parent } = type.callable as Closure;
  const frame: Frame = { own, captured, home };
  const run = (body: FunctionNode): void => {
    const result = nested(context, () =>
      inline(context, { node: body, frame, parent, self: type, receiver: instance, args }),
    );
    if (optionsOf(result).some((option) => option instanceof HeapObject && option !== instance)) {
      flow.refuse(
        "unsupported",
        "This constructor returns another object. Make it an ordinary function, called without `new`.",
      );
    }
  };
  if (!isClass(node)) {
    run(node as FunctionNode);
    return;
  }
  const { body, superClass }: Class = node;
  const defineFields = (): void =>
    withScope(context, undefined, frame, (scope) => {
      declare(context, scope, "this", instance);
      for (const member of body.body) {
        if (member.type !== "PropertyDefinition" || member.static) continue;
        const key = constantKey(context, keyOf(context, member, scope));
        defineField(context, instance, key, member.value ? context.evaluate(member.value, scope) : undefined);
      }
    });
  if (superClass && type.prototype) {
    const base = type.prototype;
    frame.callSuper = (passed) => {
      nested(context, () => void initialise(context, base, instance, passed));
      defineFields();
    };
  } else defineFields();
  const explicit = body.body.find(
    (member: AnyNode) => member.type === "MethodDefinition" && member.kind === "constructor",
  );
  if (explicit) run((explicit as MethodDefinition).value);
  else frame.callSuper?.(args);
}

export function construct(context: Context, callee: Value, args: Value[]): Value {
  const { flow } = context;
  const make = (type: Value): Value => {
    if (!(type instanceof HeapObject)) return flow.refuse("bad-call", "This is not a class. Check its name.");
    if (type.kind === "builtin") return constructBuiltin(context, type.name ?? "", args);
    const prototype = type.properties.get("prototype");
    const instance = prototype instanceof HeapObject ? newObject(context, prototype) : newObject(context);
    initialise(context, type, instance, args);
    return instance;
  };
  return nested(context, () => distribute(flow, callee, (option) => option, make));
}
