// Misspelt hooks, members and params.

import { closest } from "../../support/suggest.js";
import { HeapObject } from "../evaluate/values.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";

const HOOKS = ["predict", "update", "track"];
/** What the championships' kits call `track`. */
const OTHER_NAMES = /^(track_?other|trackOther|history_?update|update_?history)/i;

export function* unknownHooks({ hooks, flow }: Evidence): Iterable<Slip> {
  if (!(hooks instanceof HeapObject)) return;
  const isInstance = hooks.prototype?.kind === "object";
  const members = new Map([...(isInstance ? (hooks.prototype?.properties ?? []) : []), ...hooks.properties]);
  for (const [name, member] of members) {
    const callable = member instanceof HeapObject ? member.callable : undefined;
    if (
      HOOKS.includes(name) ||
      callable?.kind !== "closure" ||
      !callable.own ||
      name === "constructor" ||
      flow.called.has(callable.node)
    )
      continue;
    const meant = members.has("track") ? undefined : OTHER_NAMES.test(name) ? "track" : closest(name, ["track"]);
    // A class may well have methods that only setup calls.
    if (isInstance && !meant) continue;
    const fix = meant
      ? `Did you mean "${meant}"?`
      : `The hooks are ${HOOKS.join(", ")}; call it from one of them, or remove it.`;
    yield {
      at: callable.node.start,
      code: "unknown-hook",
      message: `"${name}" is not a hook, so it is never called. ${fix}`,
    };
  }
}

export function* unknownMembers(evidence: Evidence): Iterable<Slip> {
  for (const { at, key, meant } of notesOf(evidence, "missing")) {
    if (evidence.flow.foundMembers.has(`${at} ${key}`)) continue;
    yield {
      at,
      code: "unknown-member",
      message: `There is no "${key}" here, so this is undefined. Did you mean "${meant}"?`,
    };
  }
}

export function* unreadParams({ script, snapshot: { params } }: Evidence): Iterable<Slip> {
  const given = Object.keys(script.params);
  if (given.length === 0) return;
  const read = new Map(params.read);
  const words = new Set(script.code.match(/[A-Za-z_$][\w$]*/g));
  for (const name of given) {
    // Once the params are copied or kept for the hooks, all that is sure is that a name nobody mentions is not used.
    if (params.escaped ? words.has(name) || !/^[\w$]+$/.test(name) : read.has(name)) continue;
    const sought = [...read.keys()].filter((key) => !given.includes(key));
    const meant = closest(name, params.escaped ? [...sought, ...words] : sought);
    const fix = meant
      ? `Did you mean "${meant}"?`
      : sought.length > 0
        ? `Setup looks for ${sought.join(", ")}.`
        : "Read it from setup's second argument, or remove it.";
    const at = read.get(meant ?? "") ?? (meant ? script.code.lastIndexOf(meant) : -1);
    yield { at, code: "unused-param", message: `The param "${name}" is never read, so it changes nothing. ${fix}` };
  }
}
