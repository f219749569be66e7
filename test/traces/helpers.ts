import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { type Zippable, zipSync } from "fflate";
import { type Header, pack } from "tar-stream";
import { onTestFinished, vi } from "vitest";
import { convert } from "../../harness/traces/convert/convert.js";
import { type ResolveOptions, resolveTraces } from "../../harness/traces/index.js";
import { Store } from "../../harness/traces/store/store.js";
import { temporaryFolder } from "../support/environment.js";
import { recordsOf } from "../support/traces.js";

/** Points `CBP_CACHE` at an empty folder until the test ends. */
export function ownCache() {
  const cache = temporaryFolder();
  vi.stubEnv("CBP_CACHE", cache);
  onTestFinished(() => void vi.unstubAllEnvs());
  return cache;
}

export function filesIn(folder: string) {
  const names = existsSync(folder) ? (readdirSync(folder, { recursive: true }) as string[]) : [];
  return names.filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile()).sort();
}

/** Converts `content` in this thread, into a store of its own. */
export async function read(content: string | Uint8Array, format?: string) {
  const folder = temporaryFolder({ sample: content });
  const store = new Store(join(folder, "store"));
  const { traces } = await store.withDrafts((drafts) =>
    convert({ path: join(folder, "sample"), format }, { store, drafts }),
  );
  const trace = store.get(traces[0].digest);
  return { ...trace, records: recordsOf(trace), warnings: traces[0].reading?.warnings };
}

export const hasCompressors = ["bzip2", "xz", "zstd"].every((tool) => spawnSync(tool, ["--help"]).status === 0);

export function compress(tool: string, input: Uint8Array | string, ...flags: string[]) {
  return tool === "gzip" ? gzipSync(input) : spawnSync(tool, ["-c", ...flags], { input, maxBuffer: 1 << 28 }).stdout;
}

type Members = Record<string, string | Buffer | Partial<Header>>;

export function tarOf(members: Members) {
  const archive = pack();
  for (const [name, member] of Object.entries(members)) {
    if (typeof member === "string" || Buffer.isBuffer(member)) archive.entry({ name, mtime: new Date(0) }, member);
    else archive.entry({ name, ...member });
  }
  archive.finalize();
  return buffer(archive);
}

/** A zip has no hard links, so every link is a symbolic one. */
export function zipOf(members: Members, level: 0 | 6 = 6) {
  const files: Zippable = {};
  for (const [name, member] of Object.entries(members)) {
    if (typeof member === "string" || Buffer.isBuffer(member)) files[name] = Buffer.from(member);
    else
      files[name] = [Buffer.from(member.linkname ?? ""), member.linkname ? { os: 3, attrs: 0o120777 * 2 ** 16 } : {}];
  }
  return Buffer.from(zipSync(files, { level, mtime: new Date(2020, 0) }));
}

/** The set, with what the user is told of it. */
export async function resolveAloud(specs: string[], options: ResolveOptions = {}) {
  const [warnings, notes]: string[][] = [[], []];
  const set = await resolveTraces(specs, {
    ...options,
    onWarning: (text) => warnings.push(text),
    onNote: (text) => notes.push(text),
  });
  return { ...set, names: set.traces.map(({ name }) => name), warnings, notes };
}
