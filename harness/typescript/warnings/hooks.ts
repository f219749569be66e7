// Functions that look like hooks and are not, and hooks that expect more than they are given.

import type { Function as FunctionNode } from "acorn";
import { closest } from "../../support/suggest.js";
import { HeapObject } from "../evaluate/values.js";
import { isClass } from "../syntax.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { firstMissing, parameterName } from "./parameters.js";

const HOOKS = new Map([
  ["predict", ["branch"]],
  ["update", ["branch", "taken"]],
  ["track", ["branch", "taken"]],
]);
/** What the championships' kits call `track`. */
const OTHER_NAMES = /^(track_?other|history_?update|update_?history)/i;

const isInstance = ({ hooks }: Evidence): boolean => hooks instanceof HeapObject && hooks.prototype?.kind === "object";

/** The entrant's functions on the object that setup returned, and on its class. */
function methodsOf({ hooks }: Evidence): Map<string, FunctionNode> {
  const methods = new Map<string, FunctionNode>();
  let holder = hooks instanceof HeapObject ? hooks : undefined;
  for (const seen = new Set(); holder && holder.kind !== "builtin" && !seen.has(holder); ) {
    for (const [name, member] of holder.properties) {
      const callable = member instanceof HeapObject ? member.callable : undefined;
      if (callable?.kind === "closure" && callable.own && !isClass(callable.node) && !methods.has(name))
        methods.set(name, callable.node as FunctionNode);
    }
    seen.add(holder);
    holder = holder.prototype ?? undefined;
  }
  return methods;
}

export function* unknownHooks(evidence: Evidence): Iterable<Slip> {
  const methods = methodsOf(evidence);
  for (const [name, node] of methods) {
    if (HOOKS.has(name) || name === "constructor" || evidence.called.has(node)) continue;
    const meant = !methods.has("track") && (OTHER_NAMES.test(name) || closest(name, ["track"]));
    // A class may well have methods that only setup calls.
    if (isInstance(evidence) && !meant) continue;
    const fix = meant
      ? 'Did you mean "track"?'
      : `The hooks are ${[...HOOKS.keys()].join(", ")}; call it from one of them, or remove it.`;
    const message = `"${name.slice(0, 100)}" is not a hook, so it is never called. ${fix}`;
    yield { at: node.start, code: "unknown-hook", message };
  }
}

export function* hookParameters(evidence: Evidence): Iterable<Slip> {
  const methods = methodsOf(evidence);
  for (const [name, given] of HOOKS) {
    const node = methods.get(name);
    const missing = node && firstMissing(evidence, node, given.length);
    // The entrant's own call of a hook may give it more.
    if (!missing || notesOf(evidence, "call").some(({ callee }) => callee === node)) continue;
    const message = `${name} is never given ${parameterName(missing)}, so that is undefined. Declare it as \`${name}(${given.join(", ")})\`.`;
    yield { at: missing.start, code: "argument-count", message };
  }
}
