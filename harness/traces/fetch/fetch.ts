import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { explainingDiskErrors } from "../../support/disk-errors.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { type ConvertOptions, convertInThread, forEachAtOnce } from "../convert/convert-all.js";
import type { ConvertedTrace } from "../convert/source.js";
import { loadManifest, type Manifest, setNamed } from "../sets/manifest.js";
import { absenceError, type ListedTrace, missingTraces, openSet, restoreTraces } from "../sets/named-set.js";
import { acceptOfficialFile, officialFileOf } from "../sets/official-files.js";
import { Store } from "../store/store.js";
import type { TraceSet } from "../trace.js";
import { DownloadError, download } from "./download.js";
import { formatWait, ServerPauses } from "./rate-limit.js";

const ATTEMPTS = 3;
const DEFAULT_RETRY_MS = 1000;
const DEFAULT_TIMEOUT_SECONDS = 30;
/** A mirror that gives no usable answer for this many traces in a row is not asked again. */
const FAILURES_BEFORE_GIVING_UP = 2;

export interface FetchOptions extends ConvertOptions {
  root?: string | undefined;
  /** Addresses of folders to use in place of all the manifest's mirrors and archives. */
  mirrors?: string[] | undefined;
  /** How long a server may stay silent; 30 by default. */
  timeoutSeconds?: number | undefined;
  /** The wait before the second attempt at a file, doubled before the third. A rate limit that names no time takes 60 such. */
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

/** The address of a file, and the mirror or archive that it belongs to. */
interface Place {
  origin: string;
  address: string;
}

class Fetcher {
  /** The last reason why each mirror or archive failed. */
  readonly failures = new Map<string, string>();
  private readonly strikes = new Map<string, number>();
  private readonly store: Store;
  private readonly drafts: string;
  private readonly options: FetchOptions;
  private readonly total: number;
  private readonly setName: string;
  private readonly pauses: ServerPauses;
  private announcedUntil = 0;
  private done = 0;

  constructor(setName: string, store: Store, drafts: string, total: number, options: FetchOptions) {
    this.setName = setName;
    this.pauses = new ServerPauses(60 * (options.retryMs ?? DEFAULT_RETRY_MS));
    this.store = store;
    this.drafts = drafts;
    this.total = total;
    this.options = options;
  }

  /** Tries the places in turn. Those that limit requests are waited for only once the others have failed. */
  async fromAny(places: Place[], wanted: () => ListedTrace[]): Promise<void> {
    for (let left = places; left.length > 0; ) {
      const paused: Place[] = [];
      for (const place of left) {
        const { origin, address } = place;
        if ((this.strikes.get(origin) ?? 0) >= FAILURES_BEFORE_GIVING_UP || !this.pauses.isWorthWaitingFor(address))
          continue;
        const outcome = this.pauses.remainingMs(address) > 0 ? "limited" : await this.obtain(place, wanted());
        if (outcome === "done") return;
        if (outcome === "limited") paused.push(place);
      }
      left = paused.filter(({ address }) => this.pauses.isWorthWaitingFor(address));
      if (left.length > 0) await this.waitForFirst(left);
    }
  }

  private async waitForFirst(places: Place[]): Promise<void> {
    const { signal, onWarning } = this.options;
    const [{ address }] = places.toSorted(
      (first, second) => this.pauses.remainingMs(first.address) - this.pauses.remainingMs(second.address),
    );
    const wait = this.pauses.remainingMs(address);
    if (Date.now() >= this.announcedUntil) {
      onWarning?.(`${new URL(address).host} limits how often it may be asked; waiting ${formatWait(wait)}.`);
      this.announcedUntil = Date.now() + wait;
    }
    // A class behind one address is told the same time, and should not all come back at the same instant.
    await sleep(wait * (1 + Math.random() / 10) + 1, undefined, signal && { signal });
  }

  /** "done" if the place gave every wanted trace. */
  private async obtain({ origin, address }: Place, wanted: ListedTrace[]): Promise<"done" | "failed" | "limited"> {
    const folder = mkdtempSync(join(this.drafts, "download-"));
    try {
      const path = join(folder, "file");
      await this.downloadWithRetries(address, path, wanted.length === 1 ? wanted[0].name : shown(address));
      this.strikes.set(origin, 0);
      this.pauses.answered(address);
      const task = { source: { path, label: "the download" }, storeFolder: folder, drafts: folder };
      const { traces } = await convertInThread(task, this.options.signal);
      const good = wanted.filter((listed) => this.adopt(listed, traces, new Store(folder)));
      this.done += good.length;
      this.report(good[0]?.name ?? "");
      if (good.length < wanted.length)
        throw new DownloadError("it holds a different trace: the digest is wrong", false);
      return "done";
    } catch (error) {
      const isBadFile = error instanceof InputError && error.message.startsWith("Cannot read the download");
      if (!(error instanceof DownloadError) && !isBadFile) throw error;
      if (error instanceof DownloadError && error.limit) {
        this.pauses.refused(address, error.limit);
        const wait = formatWait(this.pauses.remainingMs(address));
        this.failures.set(origin, `${error.message}: it limits how often it may be asked, so try again in ${wait}`);
        return "limited";
      }
      if (error instanceof DownloadError && error.transient)
        this.strikes.set(origin, (this.strikes.get(origin) ?? 0) + 1);
      const reason = (error as Error).message.replace(/^Cannot read the download: |; .*|\.$/g, "");
      this.failures.set(origin, reason);
      this.options.onWarning?.(`${shown(address)}: ${reason}`);
      return "failed";
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Only a trace with the listed digest, or from a file with the official checksum, reaches the store. */
  private adopt(listed: ListedTrace, found: ConvertedTrace[], unpacked: Store): boolean {
    const same = found.find(({ digest, formerDigest }) => digest === listed.digest || formerDigest === listed.digest);
    const trace = same ?? officialFileOf(listed, found);
    if (!trace) return false;
    this.store.adopt(unpacked.pathOf(trace.digest), trace.digest);
    this.store.keep([trace.digest]);
    if (!same) {
      const consequences = acceptOfficialFile(this.setName, listed, trace, this.store);
      this.options.onWarning?.(consequences);
    } else if (trace.digest !== listed.digest) this.store.substitute(listed.digest, trace.digest);
    return true;
  }

  private async downloadWithRetries(address: string, path: string, name: string): Promise<void> {
    const { signal, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retryMs = DEFAULT_RETRY_MS } = this.options;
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
    store.keep(manifest.traces.filter((trace) => !wanted.includes(trace)).map(({ digest }) => digest));
    if (wanted.length === 0) return { ...openSet(known, manifest, store), fetched: 0 };
    if (mirrors.length + archives.length === 0) throw absenceError(known, manifest, wanted);

    await store.withDrafts(async (drafts) => {
      const fetcher = new Fetcher(name, store, drafts, wanted.length, options);
      await forEachAtOnce(wanted, options.jobs ?? Math.min(availableParallelism(), 6), (trace) => {
        const { file } = trace;
        const places = file ? mirrors.map((origin) => ({ origin, address: addressOf(origin, file) })) : [];
        return fetcher.fromAny(places, () => [trace]);
      });
      const stillMissing = () => missingTraces(manifest, store);
      const places = archives.map((address) => ({ origin: address, address }));
      if (stillMissing().length > 0) await fetcher.fromAny(places, stillMissing);
      const missing = stillMissing();
      if (missing.length > 0) throw failureError(manifest, missing, fetcher.failures);
    });
    return { ...openSet(known, manifest, store), fetched: wanted.length };
  });
}
