import { setTimeout } from "node:timers/promises";
import { InputError } from "../support/errors.js";
import type { Entry } from "./entry.js";

const POLL_MS = 200;

function signatureOf(entries: readonly Entry[]): string {
  return JSON.stringify(entries.map(({ id, digest, manifest, problem }) => [id, digest, manifest.track, problem]));
}

/**
 * Resolves with the entries once they load differently from `current`, and have settled. Polling works on network
 * drives and with every editor's way of saving, and loading an entry takes about a millisecond.
 */
export async function nextChange(
  load: () => Entry[],
  current: readonly Entry[],
  signal?: AbortSignal,
): Promise<Entry[]> {
  const before = signatureOf(current);
  for (let last = before; ; ) {
    await setTimeout(last === before ? POLL_MS : POLL_MS / 4, undefined, signal && { signal });
    try {
      const entries = load();
      const now = signatureOf(entries);
      if (now !== before && now === last) return entries;
      last = now;
    } catch (error) {
      // Some editors save by removing the file first.
      if (!(error instanceof InputError)) throw error;
    }
  }
}
