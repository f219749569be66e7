// State that is never written, or never matters.

import { isStored } from "../../program/declarations.js";
import type { NoteOf } from "../evaluate/notes.js";
import type { Evidence, Slip } from "./evidence.js";
import { notesOf } from "./evidence.js";
import { addTo } from "./groups.js";

/** An access that chooses among declarations at run time is listed under each. */
export function accessesByDeclaration(evidence: Evidence): Map<number, NoteOf<"access">[]> {
  const accesses = new Map<number, NoteOf<"access">[]>();
  for (const note of notesOf(evidence, "access"))
    for (const position of new Set(note.declarations)) addTo(accesses, position, note);
  return accesses;
}

export function unusedState(evidence: Evidence): Slip[] {
  const { snapshot, graph, layout } = evidence;
  const accesses = accessesByDeclaration(evidence);
  const influential = graph.influentialState();
  const [unwritten, unread]: Slip[][] = [[], []];
  for (const [position, declared] of snapshot.declarations.entries()) {
    const { name, stack: at = "", fill } = declared;
    const notes = accesses.get(position) ?? [];
    const isWritten = notes.some(({ operation }) => operation === "set" || operation === "train");
    const isRead = notes.some(({ operation }) => operation === "get" || operation === "taken");
    // A fold of no history is always 0, which is what a table indexed by address alone wants.
    if (name.includes("/folds/0 into ")) continue;
    if (isRead && !isWritten && !fill) {
      const cause = `${isStored(declared) ? `"${name}"` : "This scratch"} is read but never written, so it keeps its starting value.`;
      const message = `${cause} Call its set, train or push in a hook: changing a copy of its value does not change it.`;
      unwritten.push({ at, code: "never-written", message });
    } else if (isStored(declared) && !influential.has(layout.addresses[position])) {
      const cause = `"${name}" ${isRead ? "never reaches a prediction" : "is never read"}, yet it costs bits.`;
      const message = `${cause} Use it in predict, or remove it. To count something, use \`state.statistic\`.`;
      unread.push({ at, code: "never-read", message });
    }
  }
  // A history that is never pushed also leaves its ring unread, which is only the effect.
  return [...unwritten, ...unread];
}
