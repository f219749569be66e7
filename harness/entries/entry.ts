import { join } from "node:path";
import type { Submission } from "../rules/submission.js";
import { byCodeUnit, sha256 } from "../support/digest.js";
import { EntryError } from "../support/errors.js";
import type { Finding, FindingCode } from "../support/findings.js";
import type { EntrySource } from "./source.js";

export type EntryKind = "reference" | "textbook" | "entrant";
export type EntryParams = Readonly<Record<string, unknown>>;

/** A predictor's code and description, read into memory. */
export interface Entry {
  /** The name of its folder, or of a lone file without the extension. */
  id: string;
  /** Absolute. For a lone file, the folder that holds it. */
  folder: string;
  kind: EntryKind;
  /** It comes with this package. */
  bundled: boolean;
  /** A file with no `submission.json`. */
  lone: boolean;
  /** With any overrides of the track and params applied. */
  manifest: Submission;
  source: EntrySource;
  /** Of the code and params: all that can change a score, and nothing else. */
  digest: string;
  /** The folder of each shared part, by the name that it is mounted under. */
  parts: Readonly<Record<string, string>>;
  /** Why it could not be loaded. The audit reports this, so that a broken entry fails alone. */
  problem?: Finding;
}

/** What to name to load it again: its folder, or the lone file. */
export function entryPath(entry: Entry): string {
  return entry.lone ? join(entry.folder, entry.source.main) : entry.folder;
}

export function refuse(code: FindingCode, file: string, message: string, line = 1): never {
  throw new EntryError({ code, message, file, line });
}

/** Stored results are keyed by this, so its form must not change. */
export function sourceDigest({ files, main, params }: EntrySource): string {
  return sha256(JSON.stringify([main, [...files].sort(([a], [b]) => byCodeUnit(a, b)), params]));
}

/** A copy of `entry` with `overrides` laid over its params. */
export function withParams(entry: Entry, overrides: EntryParams): Entry {
  // Setup gets exactly what is digested: plain JSON, in an order that does not depend on how it was typed.
  const sorted = Object.entries({ ...entry.manifest.params, ...overrides }).sort(([a], [b]) => byCodeUnit(a, b));
  const params = JSON.parse(JSON.stringify(Object.fromEntries(sorted)));
  const source = { ...entry.source, params };
  const manifest = sorted.length > 0 ? { ...entry.manifest, params } : entry.manifest;
  return { ...entry, manifest, source, digest: sourceDigest(source) };
}
