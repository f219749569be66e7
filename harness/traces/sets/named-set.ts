import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { measureOf } from "../../ranking/measure.js";
import { InputError } from "../../support/errors.js";
import { type ConvertOptions, convertAll } from "../convert/convert-all.js";
import { fileSource } from "../convert/source.js";
import { SourceIndex } from "../convert/source-index.js";
import { LeakDetector } from "../store/outcome-leaks.js";
import type { Store } from "../store/store.js";
import { readBlocks } from "../store/trace-file.js";
import type { Trace, TraceSet } from "../trace.js";
import type { KnownSet, Manifest } from "./manifest.js";

export type ListedTrace = Manifest["traces"][number];

/** Where a set that comes with its files keeps this one, if it is there. */
function fileBeside(set: KnownSet, { file }: ListedTrace): string | undefined {
  const path = file && join(dirname(set.path), set.name, file);
  return path && existsSync(path) ? path : undefined;
}

/** Whether the trace can be had without a download or an import. */
export function isAvailable(set: KnownSet, trace: ListedTrace, store: Store): boolean {
  return fileBeside(set, trace) !== undefined || store.findListed(trace.digest) !== undefined;
}

export function missingTraces(manifest: Manifest, store: Store): ListedTrace[] {
  return manifest.traces.filter(({ digest }) => !store.findListed(digest));
}

/** Whether a stored trace shows a field that its first block would have concealed today. */
function mayLeak(trace: Pick<Trace, "path" | "concealment">): boolean {
  const [block] = readBlocks(trace);
  const detector = new LeakDetector();
  detector.observe(block);
  const [now, before] = [detector.leaks(trace.concealment), detector.plainLeaks(trace.concealment)];
  return now.target !== before.target || now.fallthrough !== before.fallthrough;
}

/** Converts again the stored traces in which an earlier version missed a leak. The bundled sets have none. */
async function concealMissedLeaks(manifest: Manifest, store: Store, options: ConvertOptions): Promise<void> {
  const leaking = manifest.traces.flatMap(({ digest }) => store.findListed(digest) ?? []).filter(mayLeak);
  await convertAll(
    leaking.map(({ path }) => ({ path })),
    store,
    options,
  );
}

/** Converts what the store lacks from files on this machine, and returns what it lacks still. */
export async function restoreTraces(
  set: KnownSet,
  manifest: Manifest,
  store: Store,
  options: ConvertOptions,
): Promise<ListedTrace[]> {
  if (set.origin !== "bundled") await concealMissedLeaks(manifest, store, options);
  let missing = missingTraces(manifest, store);
  if (missing.length === 0) return missing;
  const beside = missing.flatMap((trace) => fileBeside(set, trace) ?? []);
  await convertAll(
    beside.map((path) => fileSource(path, undefined)),
    store,
    options,
  );
  missing = missing.filter(({ digest }) => !store.findListed(digest));
  if (missing.length === 0) return missing;

  const earlier = new SourceIndex(store).sourcesOf(new Set(missing.map(({ digest }) => digest)));
  await convertAll(earlier, store, options).catch((error) => {
    // A file that has gone bad since it was imported is just no help.
    if (!(error instanceof InputError)) throw error;
  });
  return missing.filter(({ digest }) => !store.findListed(digest));
}

export function listNames(names: string[]): string {
  const SHOWN = 5;
  return names.slice(0, SHOWN).join(", ") + (names.length > SHOWN ? ` and ${names.length - SHOWN} more` : "");
}

export function absenceError(set: KnownSet, manifest: Manifest, missing: ListedTrace[]): InputError {
  const changed = missing.map((trace) => fileBeside(set, trace)).find((path) => path !== undefined);
  if (changed)
    return new InputError(
      `${changed} is not the trace that ${set.path} lists. Restore the file, or update its digest.`,
    );
  const what =
    missing.length === manifest.traces.length
      ? "is not on this machine"
      : `lacks ${listNames(missing.map(({ name }) => name))}`;
  const fetch =
    manifest.mirrors?.length || manifest.archives?.length
      ? `Download it with \`cbp traces fetch ${set.name}\`, or add`
      : "Add";
  return new InputError(
    `The trace set ${set.name} ${what}. ${fetch} your own copy with \`cbp traces import <folder or archive>\`.`,
  );
}

/**
 * The set, all of whose traces are in the store. A published set has no positions, since its warm-up must end at the
 * same branch whichever files a machine got its traces from.
 */
export function openSet({ origin }: KnownSet, manifest: Manifest, store: Store): TraceSet {
  const traces = manifest.traces.map(({ name, category, digest, weight, positions }) => ({
    name,
    category: category ?? undefined,
    ...(store.findListed(digest) ?? store.get(digest)),
    ...store.positionsNamed(origin === "imported" ? positions : undefined),
    ...measureOf({ weight }),
  }));
  return { name: manifest.name, traces };
}
