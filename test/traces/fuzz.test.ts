import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, brotliDecompressSync, crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../harness/support/errors.js";
import { convert } from "../../harness/traces/convert/convert.js";
import { readBlocks, resolveTraces, writePack } from "../../harness/traces/index.js";
import { Store } from "../../harness/traces/store/store.js";
import { temporaryFolder } from "../support/environment.js";
import { ENCODERS, program, textOf } from "./encoders.js";
import { compress, filesIn, hasCompressors, read, tarOf, zipOf } from "./helpers.js";

/** For a long search: CBP_FUZZ_RUNS=5000 CBP_FUZZ_SEED=2 npx vitest run test/traces/fuzz */
const RUNS = Number(process.env.CBP_FUZZ_RUNS ?? 40);
const SEED = Number(process.env.CBP_FUZZ_SEED ?? 1);
const TIME = { timeout: 180_000 + RUNS * 1000 };

const branches = program(6);
const csv = ENCODERS.csv(branches);

type Mutate = (bytes: Buffer) => Buffer;

const inserted = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 8 }),
  fc
    .constantFrom("\0\0\0\0", "\xff\xff\xff\xff", "\n", "\r", " ", ",", '"', "#", "0x", "-1", "0", "1", "9999999999")
    .map((text) => Buffer.from(text, "latin1")),
);

/** A few overwrites, insertions, deletions and cuts, often near the start, where headers are. */
const mutations: fc.Arbitrary<Mutate> = fc
  .array(
    fc.tuple(
      fc.oneof(fc.nat(64), fc.noBias(fc.nat())),
      fc.constantFrom("overwrite", "overwrite", "insert", "delete", "cut"),
      inserted,
    ),
    { minLength: 1, maxLength: 4 },
  )
  .map(
    (edits) => (original) =>
      edits.reduce<Buffer>((bytes, [place, edit, piece]) => {
        const at = place % (bytes.length + 1);
        const rest = { overwrite: at + piece.length, insert: at, delete: at + piece.length, cut: bytes.length }[edit];
        return Buffer.concat([
          bytes.subarray(0, at),
          edit === "overwrite" || edit === "insert" ? piece : Buffer.alloc(0),
          bytes.subarray(rest),
        ]);
      }, original),
  );

/** Every input gives a sound trace, or an error that names the file. `only` is the one trace that it may give. */
async function fuzz(make: (mutate: Mutate) => Buffer, { format, only }: { format?: string; only?: string } = {}) {
  const folder = temporaryFolder();
  const path = join(folder, "input");
  let refused = 0;
  const property = fc.asyncProperty(mutations, fc.boolean(), async (mutate, named) => {
    writeFileSync(path, make(mutate));
    rmSync(join(folder, "store"), { recursive: true, force: true });
    const store = new Store(join(folder, "store"));
    try {
      const source = { path, format: named ? format : undefined };
      for (const { digest } of (await store.withDrafts((drafts) => convert(source, { store, drafts }))).traces) {
        const trace = store.get(digest);
        expect([...readBlocks(trace)].reduce((sum, { ids }) => sum + ids.length, 0)).toBe(trace.branches);
        // With its magic number gone, a file is judged as any other noise would be.
        if (
          only &&
          readFileSync(path)
            .subarray(0, 8)
            .equals(make((bytes) => bytes).subarray(0, 8))
        )
          expect(digest).toBe(only);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
      expect(error.message).toContain(`Cannot read ${path}: `);
      if (format) expect(filesIn(store.folder)).toEqual([]);
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
  expect(refused).toBeGreaterThan(0);
}

test.for(Object.entries(ENCODERS))("a mangled %s trace is read or refused", TIME, async ([format, encode]) => {
  const bytes = encode(branches);
  await fuzz((mutate) => mutate(bytes), { format });
});

test.for([
  ["two columns", textOf(branches, ({ pc, taken }) => `${pc} ${taken ? "t" : "n"}`)],
  ["a next pc", textOf(branches, ({ pc, bit, next }) => `0x${pc}, ${bit}, 0x${next}`)],
  [
    "flags",
    textOf(branches, ({ pc, target, bit, kind }) => `${pc}\t${target}\t${bit}\t${Number(kind === "conditional")}`),
  ],
  [
    "decimal addresses",
    textOf(branches, ({ branch, taken }, index) => `${taken ? "BT" : "NT"} ${branch.pc + index * 37} ${branch.target}`),
  ],
  ["kinds and markers", `BEGIN\n${textOf(branches, ({ pc, kind, bit }) => `${pc} ${kind} ${bit}`)}END\n`],
  ["settings and underscores", `4 1 16\n${textOf(branches, ({ pc, target, bit }) => `${pc}_${target}_${bit}`)}`],
  [
    "a line for every instruction",
    textOf(branches, ({ pc, bit }, index) => `${index * 2},${pc}0,0,0E+00\n${index * 2 + 1},${pc}4,1,${bit}`),
  ],
  [
    "micro-operations",
    textOf(branches, ({ pc, taken }) => `1 ${pc} -1 -1 -1 R ${taken ? "T" : "N"} - 0 0 4a2 4f0 J JMP`),
  ],
])("a mangled text with %s is read or refused", TIME, async ([, text]) => {
  await fuzz((mutate) => mutate(Buffer.from(text)), { format: "text" });
});

test.skipIf(!hasCompressors).for(["gzip", "bzip2", "xz", "zstd"])(
  "mangled %s data gives the right trace or none",
  TIME,
  async (tool) => {
    const bytes = compress(tool, csv);
    await fuzz((mutate) => mutate(bytes), { format: "csv", only: (await read(csv)).digest });
  },
);

test("a mangled trace file of ours gives the right trace or none", TIME, async () => {
  const { path, digest } = await read(csv);
  const bytes = readFileSync(path);
  await fuzz((mutate) => mutate(bytes), { only: digest });
});

test("a trace file of ours that is forged, with its checksums made right, is read or refused", TIME, async () => {
  const bytes = readFileSync((await read(csv)).path);
  const end = 28 + bytes.readUInt32LE(24);
  const [block, summary] = [brotliDecompressSync(bytes.subarray(28, end)), bytes.subarray(end + 16)];
  await fuzz((mutate) => {
    const changed = mutate(Buffer.concat([bytes.subarray(16, 24), block, summary]));
    const padded = Buffer.concat([changed], Math.max(changed.length, 8));
    const frames = [
      [padded.subarray(0, 8), brotliCompressSync(padded.subarray(8, 8 + block.length))],
      [Buffer.alloc(8), padded.subarray(8 + block.length)],
    ];
    let crc = crc32(bytes.subarray(0, 12));
    const word = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
    const sealed = frames.flatMap(([counts, payload]) => {
      const frame = Buffer.concat([counts, word(payload.length), payload]);
      crc = crc32(frame, crc);
      return [word(crc), frame];
    });
    return Buffer.concat([bytes.subarray(0, 12), ...sealed]);
  });
});

test("a mangled archive is read or refused", TIME, async () => {
  const bytes = await tarOf({ "a.csv": csv, [`${"long/".repeat(60)}b.gz`]: compress("gzip", ENCODERS.cbp4(branches)) });
  await fuzz((mutate) => mutate(bytes));
});

test.for([0, 6] as const)("a mangled zip, compressed at level %i, is read or refused", TIME, async (level) => {
  const bytes = zipOf({ "a.csv": csv, "t/b.gz": compress("gzip", ENCODERS.cbp4(branches)) }, level);
  // Reversed, so that the edits fall mostly on the directory, which is at the end.
  await fuzz((mutate) => mutate(Buffer.from(bytes).reverse()).reverse());
  await fuzz((mutate) => mutate(bytes));
});

test("a mangled pack is read or refused", TIME, async () => {
  const folder = temporaryFolder({ "a.csv": csv });
  await writePack(await resolveTraces([join(folder, "a.csv")]), join(folder, "pack"));
  const bytes = readFileSync(join(folder, "pack"));
  await fuzz((mutate) => mutate(bytes));
});
