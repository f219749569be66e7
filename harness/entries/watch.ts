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

/** Calls `run` now and after every change, until interrupted. A change stops the run in progress. */
export async function watchEntries(
  first: Entry[],
  load: () => Entry[],
  run: (entries: Entry[], stop: AbortSignal) => Promise<void>,
  signal?: AbortSignal,
): Promise<never> {
  for (let entries = first; ; ) {
    const round = new AbortController();
    const stop = (): void => round.abort();
    signal?.addEventListener("abort", stop);
    const running = run(entries, round.signal).catch((error) => round.abort(error));
    try {
      entries = await nextChange(load, entries, round.signal);
    } catch (error) {
      throw round.signal.reason ?? error;
    } finally {
      stop();
      await running;
      signal?.removeEventListener("abort", stop);
    }
  }
}
