import { createRequire } from "node:module";
import { basename } from "node:path";
import { loginSchema, type Submission } from "../rules/submission.js";
import { decodeText } from "../support/text.js";
import type { Entry } from "./entry.js";

/** An entry's place in the competition: who owns it, and where it stands. */
export interface Claim {
  id: string;
  owners: string[];
  track: string | undefined;
}

const MOST_OWNERS = 20;

// `require` skips the export scan that importing a CommonJS package costs at every start.
const { createScanner } = createRequire(import.meta.url)("jsonc-parser") as typeof import("jsonc-parser");

/** The strings under each top-level key. It reads on past any fault, and joins the values of a key that stands twice. */
function stringsByKey(text: string): Map<string, string[]> {
  const found = new Map<string, string[]>();
  const scanner = createScanner(text, true);
  let values: string[] = [];
  let pending: string | undefined;
  let depth = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const mark = text[scanner.getTokenOffset()];
    if (pending !== undefined && depth <= 1) {
      if (mark === ":") {
        values = found.get(pending) ?? [];
        found.set(pending, values);
      } else values.push(pending);
    }
    if (mark === "{") depth++;
    if (mark === "}") depth--;
    pending = mark === '"' ? scanner.getTokenValue() : undefined;
  }
  return found;
}

/** What a manifest says of owners and track, however broken it is. A fault must not take an entry from its owners. */
export function salvageClaim(content: Uint8Array): Partial<Pick<Submission, "owners" | "track">> {
  const strings = stringsByKey(decodeText(content));
  const logins = (strings.get("owners") ?? []).flatMap(
    (text) => loginSchema.safeParse(text.replace(/^@/, "")).data ?? [],
  );
  const track = strings.get("track")?.[0]?.trim().slice(0, 64);
  return { ...(logins.length > 0 && { owners: [...new Set(logins)].slice(0, MOST_OWNERS) }), ...(track && { track }) };
}

/** Who may change the entry in `folder`: its `owners`, or else the login that it is named after. */
export function ownersOf(folder: string, manifest: Pick<Submission, "owners">): string[] {
  return manifest.owners?.length ? manifest.owners : [basename(folder)];
}

export function claimOf({ folder, manifest }: Entry): Claim {
  return { id: basename(folder), owners: ownersOf(folder, manifest), track: manifest.track };
}
