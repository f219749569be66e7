import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { type ConvertOptions, convertInThread, forEachAtOnce } from "../convert/convert-all.js";
import { loadManifest, type Manifest, setNamed } from "../sets/manifest.js";
import { absenceError, type ListedTrace, missingTraces, openSet, restoreTraces } from "../sets/named-set.js";
import { explainingDiskErrors } from "../store/disk-errors.js";
import { Store } from "../store/store.js";
import type { TraceSet } from "../trace.js";
import { DownloadError, download } from "./download.js";

const ATTEMPTS = 3;
const DEFAULT_TIMEOUT_SECONDS = 30;
/** A mirror that gives no usable answer for this many traces in a row is not asked again. */
const FAILURES_BEFORE_GIVING_UP = 2;

export interface FetchOptions extends ConvertOptions {
  root?: string | undefined;
  /** Addresses of folders to use in place of all the manifest's mirrors and archives. */
  mirrors?: string[] | undefined;
  /** How long a server may stay silent; 30 by default. */
  timeoutSeconds?: number | undefined;
  /** The wait before the second attempt at a file, doubled before the third. */
  retryMs?: number | undefined;
  /** Told of each download that fails. */
  onWarning?: ((message: string) => void) | undefined;
}

function addressOf(mirror: string, file: string): string {
  const url = new URL(mirror);
  url.pathname = `${url.pathname.replace(/\/$/, "")}/${file.split("/").map(encodeURIComponent).join("/")}`;
  return url.href;
}

/** An address without the password or token that it may carry. */
function shown(address: string): string {
  const { origin, pathname } = new URL(address);
  return origin + pathname;
}

class Fetcher {
  /** The last reason why each mirror or archive failed. */
  readonly failures = new Map<string, string>();
  private readonly strikes = new Map<string, number>();
  private readonly store: Store;
  private readonly drafts: string;
  private readonly options: FetchOptions;
  private readonly total: number;
  private done = 0;

  constructor(store: Store, drafts: string, total: number, options: FetchOptions) {
    this.store = store;
    this.drafts = drafts;
    this.total = total;
    this.options = options;
  }

  async fromMirrors(trace: ListedTrace, mirrors: string[]): Promise<void> {
    for (const mirror of mirrors) {
      if (!trace.file || (this.strikes.get(mirror) ?? 0) >= FAILURES_BEFORE_GIVING_UP) continue;
      if (await this.obtain(mirror, addressOf(mirror, trace.file), [trace])) return;
    }
  }

  /** Whether `address` gave every wanted trace. Only traces with the right digest reach the store. */
  async obtain(origin: string, address: string, wanted: ListedTrace[]): Promise<boolean> {
    const folder = mkdtempSync(join(this.drafts, "download-"));
    try {
      const path = join(folder, "file");
      await this.downloadWithRetries(address, path, wanted.length === 1 ? wanted[0].name : shown(address));
      this.strikes.set(origin, 0);
      const task = { source: { path, label: "the download" }, storeFolder: folder, drafts: folder };
      await convertInThread(task, this.options.signal);
      const unpacked = new Store(folder);
      const good = wanted.filter(({ digest }) => unpacked.find(digest));
      for (const { digest } of good) this.store.adopt(unpacked.pathOf(digest), digest);
      this.done += good.length;
      this.report(good[0]?.name ?? "");
      if (good.length < wanted.length)
        throw new DownloadError("it holds a different trace: the digest is wrong", false);
      return true;
    } catch (error) {
      const isBadFile = error instanceof InputError && error.message.startsWith("Cannot read the download");
      if (!(error instanceof DownloadError) && !isBadFile) throw error;
      if (error instanceof DownloadError && error.transient)
        this.strikes.set(origin, (this.strikes.get(origin) ?? 0) + 1);
      const reason = (error as Error).message.replace(/^Cannot read the download: |; .*|\.$/g, "");
      this.failures.set(origin, reason);
      this.options.onWarning?.(`${shown(address)}: ${reason}`);
      return false;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  private async downloadWithRetries(address: string, path: string, name: string): Promise<void> {
    const { signal, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retryMs = 1000 } = this.options;
    const onBytes = (received: number) => this.report(`${name} (${(received / 1e6).toFixed(1)} MB)`);
    for (let attempt = 1; ; attempt++) {
      try {
        this.report(name);
        return await download(address, path, {
          signal,
          timeoutMs: Math.min(timeoutSeconds * 1000, 2 ** 31 - 1),
          onBytes,
        });
      } catch (error) {
        if (!(error instanceof DownloadError && error.transient) || attempt === ATTEMPTS) throw error;
        await sleep(retryMs * 2 ** (attempt - 1), undefined, signal && { signal });
      }
    }
  }

  private report(name: string): void {
    this.options.onProgress?.({ done: this.done, total: this.total, name });
  }
}

function failureError(manifest: Manifest, missing: ListedTrace[], failures: Map<string, string>): InputError {
  const kept = manifest.traces.length - missing.length;
  const places = [...(manifest.mirrors ?? []), ...(manifest.archives ?? []), manifest.homepage ?? []].flat();
  return new InputError(
    [
      `Could not fetch ${missing.length} of the ${plural(manifest.traces.length, "trace")} of ${manifest.name}.` +
        (kept > 0 ? " The rest are kept." : ""),
      ...[...failures].map(([origin, reason]) => `  ${shown(origin)}: ${reason}`),
      "Download these files by hand, or an archive that holds them:",
      ...missing.map(({ name, file }) => `  ${file ?? name}`),
      ...(places.length > 0 ? ["from any of:", ...places.map((place) => `  ${shown(place)}`)] : []),
      "Then run `cbp traces import <folder or archive>`, which recognises them by their content.",
    ].join("\n"),
  );
}

/** Downloads those traces of a named set that are not here yet, checking each against its digest. */
export async function fetchTraces(name: string, options: FetchOptions = {}): Promise<TraceSet & { fetched: number }> {
  const known = setNamed(name, options.root);
  const manifest = loadManifest(known);
  const mirrors = options.mirrors ?? manifest.mirrors ?? [];
  const archives = options.mirrors ? [] : (manifest.archives ?? []);
  const invalid = mirrors.find((mirror) => !/^https?:\/\//i.test(mirror) || !URL.canParse(mirror));
  if (invalid !== undefined) {
    throw new InputError(
      `A mirror must be an http:// or https:// address, not "${invalid}". For a folder, use \`cbp traces import\`.`,
    );
  }
  const store = new Store();
  store.sweep();
  return explainingDiskErrors(store.folder, async () => {
    const wanted = await restoreTraces(known, manifest, store, options);
    if (wanted.length === 0) return { ...openSet(manifest, store), fetched: 0 };
    if (mirrors.length + archives.length === 0) throw absenceError(known, manifest, wanted);

    await store.withDrafts(async (drafts) => {
      const fetcher = new Fetcher(store, drafts, wanted.length, options);
      await forEachAtOnce(wanted, options.jobs ?? Math.min(availableParallelism(), 6), (trace) =>
        fetcher.fromMirrors(trace, mirrors),
      );
      for (const archive of archives) {
        const missing = missingTraces(manifest, store);
        if (missing.length > 0) await fetcher.obtain(archive, archive, missing);
      }
      const missing = missingTraces(manifest, store);
      if (missing.length > 0) throw failureError(manifest, missing, fetcher.failures);
    });
    return { ...openSet(manifest, store), fetched: wanted.length };
  });
}
