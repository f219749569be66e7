// Misspelt members and params.

import { closest } from "../../support/suggest.js";
import { meantMember } from "../evaluate/members.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { groupedBy } from "./groups.js";

/** Each search for the name that was meant goes through many others. */
const MOST_SEARCHES = 40;
const MOST_CANDIDATES = 1000;
const LONGEST_PARAM = 40;

/** Whether the author knows that the member may be absent: some object has it, or the code has a default for it. */
function isOptionalMember({ outline }: Evidence, key: string): boolean {
  if (outline.isTypedOptional(key)) return true;
  return outline.usesOf(key).some((use) => {
    const parent = outline.parentOf(use);
    const isAssigned = use.type === "MemberExpression" && parent.type === "AssignmentExpression" && parent.left === use;
    const isDefined = "key" in parent && parent.key === use && outline.parentOf(parent).type !== "ObjectPattern";
    return isAssigned || isDefined || outline.expectsNothing(use);
  });
}

export function* unknownMembers(evidence: Evidence): Iterable<Slip> {
  const byKey = groupedBy(notesOf(evidence, "missing"), ({ key }) => key);
  for (const [key, notes] of [...byKey].slice(0, MOST_SEARCHES)) {
    const meant = meantMember(notes[0]);
    // A default hides no mistake of case: nobody has both `mask` and `Mask`.
    if (!meant || (meant.toLowerCase() !== key.toLowerCase() && isOptionalMember(evidence, key))) continue;
    const message = `There is no "${key}" here, so this is undefined. Did you mean "${meant}"?`;
    for (const { at } of notes) yield { at, code: "unknown-member", message };
  }
}

/** Where setup reads a param. A stack trace may name a line a little before it, and a copy of the params leaves none. */
function readingOf({ script, outline }: Evidence, name: string, stack: string | undefined): Slip["at"] {
  const uses = outline
    .usesOf(name)
    .slice(0, MOST_SEARCHES)
    .filter(({ start }) => script.isOwn(start));
  if (stack === undefined) return (uses.find(({ type }) => type === "MemberExpression") ?? uses[0])?.start ?? -1;
  const from = script.locateStack(stack);
  const isAfter = ({ file, line }: typeof from): boolean => file === from.file && line >= from.line;
  return uses.find(({ start }) => isAfter(script.locate(start)))?.start ?? stack;
}

export function* unreadParams(evidence: Evidence): Iterable<Slip> {
  const { script, outline, snapshot } = evidence;
  const { escaped } = snapshot.params;
  const read = new Map(snapshot.params.read);
  const given = Object.keys(script.params);
  // Once the params are copied or kept for the hooks, all that is sure is that a name nobody mentions is not used.
  const words = new Set(escaped && given.length > 0 ? script.code.match(/[\w$]+/g) : []);
  const unread = given.filter((name) => (escaped ? /^[\w$]+$/.test(name) && !words.has(name) : !read.has(name)));
  const sought = [...read.keys()].filter((key) => !Object.hasOwn(script.params, key) && key.length <= LONGEST_PARAM);
  // The entrant's own names come after the SDK's.
  const mentioned = escaped && unread.length > 0 ? [...outline.names()].slice(-MOST_CANDIDATES) : [];
  const candidates = [...sought, ...mentioned.filter(({ length }) => length <= LONGEST_PARAM)];
  for (const name of unread.slice(0, MOST_SEARCHES)) {
    const meant = closest(name.slice(0, LONGEST_PARAM), candidates);
    const fix = meant
      ? `Did you mean "${meant}"?`
      : sought.length > 0
        ? `Setup looks for ${sought.slice(0, 20).join(", ")}.`
        : "Read it from setup's second argument, or remove it.";
    const message = `The param "${name.slice(0, 100)}" is never read, so it changes nothing. ${fix}`;
    yield { at: meant ? readingOf(evidence, meant, read.get(meant)) : -1, code: "unused-param", message };
  }
}
