import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CONDITIONAL, TAKEN } from "../../harness/traces/block.js";
import { manifestOf, readBlocks, readManifest, resolveTraces, type Trace } from "../../harness/traces/index.js";
import { realTraces } from "../support/environment.js";

const TIME = { timeout: 900_000 };

function table(file: string): Record<string, string>[] {
  if (!realTraces) return [{}];
  const [heading, ...rows] = readFileSync(join(realTraces, file), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((cells) => Object.fromEntries(heading.map((name, column) => [name, cells[column]])));
}

const open = async (path: string) => (await resolveTraces([join(realTraces, path)])).traces[0];

/** The check predictor of the expected values: a 15-bit gshare whose history shifts left. */
function checkPredictor() {
  const counters = new Uint8Array(1 << 15).fill(2);
  let history = 0;
  return (records: Uint32Array, ids: Uint16Array, uses: Uint32Array) => {
    let [wrong, recent] = [0, history];
    for (let index = 0; index < ids.length; index++) {
      const id = ids[index];
      uses[id]++;
      const flags = records[id * 4 + 3];
      if (!(flags & 2)) continue;
      const slot = (records[id * 4] ^ recent) & 0x7fff;
      const taken = flags & 1;
      wrong += (counters[slot] >> 1) ^ taken;
      if (counters[slot] !== taken * 3) counters[slot] += taken * 2 - 1;
      recent = ((recent << 1) | taken) & 0x7fff;
    }
    history = recent;
    return wrong;
  };
}

function measure(trace: Trace) {
  const predict = checkPredictor();
  const sites = new Set<number>();
  const byFlags = new Array(32).fill(0);
  const totals = { mispredictions: 0, taken: 0, pcSum: 0, targetSum: 0 };
  for (const { records, ids } of readBlocks(trace)) {
    const uses = new Uint32Array(records.length / 4);
    totals.mispredictions += predict(records, ids, uses);
    for (const [id, count] of uses.entries()) {
      const [pc, target, , flags] = records.subarray(id * 4, id * 4 + 4);
      byFlags[flags] += count;
      totals.pcSum = (totals.pcSum + Math.imul(pc, count)) >>> 0;
      if (flags & TAKEN) totals.targetSum = (totals.targetSum + Math.imul(target, count)) >>> 0;
      if (flags & CONDITIONAL) sites.add(pc);
      if (flags & CONDITIONAL && flags & TAKEN) totals.taken += count;
    }
  }
  return { ...totals, sites: sites.size, byFlags };
}

/** Each format's kind numbers, as our flags without the outcome. */
const KINDS: Record<string, Record<string, number>> = {
  cbp2: { 1: 2, 2: 2, 3: 0, 4: 4, 5: 8, 6: 12, 7: 20 },
  cbp4: { 6: 2 },
  bt9: { 3: 20, 4: 0, 5: 4, 6: 8, 7: 12, 9: 2 },
  champsim: { 0: 0, 1: 4, 2: 2, 3: 8, 4: 12, 5: 20, 6: 0 },
  cbp2025: { 3: 2, 4: 0, 5: 4, 9: 8, 10: 12, 11: 20 },
  sbbt: { 0: 0, 1: 2 },
};
/** These have addresses of over 32 bits, and the expected sums add the high halves, which we do not keep. */
const WIDE_ADDRESSES = /^champsim|SHORT_MOBILE-(1|56)\.|gcc_test_trace/;
/** The count is in a note beside the trace, so the table leaves it out. */
const notedInstructions = (path: string) =>
  /(lbm|x264)\.bz2/.test(path)
    ? Number(/\d+/.exec(readFileSync(join(realTraces, path.replace(".bz2", ".txt")), "utf8")))
    : null;

describe.skipIf(!realTraces)("real traces", () => {
  test("the CBP-1 folder is the set cbp1, and every branch of its 20 traces is right", TIME, async () => {
    const set = await resolveTraces([join(realTraces, "cbp1")]);
    expect(readManifest("cbp1")).toMatchObject(manifestOf(set));
    const { officialMd5, file } = readManifest("cbp1").traces.find((trace) => trace.officialMd5) ?? {};
    expect(readFileSync(join(realTraces, "cbp1/MD5SUMS"), "utf8")).toContain(`${officialMd5} *${file}`);
    const found = set.traces.map((trace) => {
      const hash = createHash("sha256");
      for (const { records, ids } of readBlocks(trace)) {
        const words = new Uint32Array(ids.length * 4);
        for (let at = 0; at < words.length; at++) words[at] = records[ids[at >> 2] * 4 + (at & 3)];
        hash.update(words);
      }
      const { taken, sites } = measure(trace);
      expect(trace.concealment).toEqual({ target: false, fallthrough: false });
      return [
        trace.name,
        trace.category,
        trace.instructions,
        trace.branches,
        trace.conditional,
        taken,
        sites,
        hash.digest("hex"),
      ].join();
    });
    const columns = [
      "instructions",
      "branches",
      "conditional",
      "conditional_taken",
      "static_conditional",
      "branches_sha256",
    ];
    expect(found).toEqual(
      table("cbp1/expected.tsv").map((row) =>
        [row.trace, row.trace.split("-")[1], ...columns.map((name) => row[name])].join(),
      ),
    );
  });

  test.concurrent.for(table("expected.tsv"))(
    "$path has the expected counts, kinds and addresses",
    TIME,
    async (row, { expect }) => {
      const trace = await open(row.path);
      const found = measure(trace);
      expect(trace.instructions).toBe(row.instructions ? Number(row.instructions) : notedInstructions(row.path));
      expect([trace.branches, trace.conditional, found.taken, found.sites, found.mispredictions]).toEqual(
        [row.branches, row.conditional, row.taken_conditional, row.static_conditional, row.gshare_mispredictions].map(
          Number,
        ),
      );
      const detail = table("expected-detail.tsv").find(({ path }) => path === row.path);
      if (!detail) return;
      const byKind = new Array(32).fill(0);
      for (const [kind, count] of detail.count_by_kind.split(",").map((pair) => pair.split(":"))) {
        byKind[KINDS[row.path.split("/")[0]][kind]] += Number(count);
      }
      expect(byKind.map((_, flags) => (flags & TAKEN ? 0 : found.byFlags[flags] + found.byFlags[flags + 1]))).toEqual(
        byKind,
      );
      if (!WIDE_ADDRESSES.test(row.path))
        expect([found.pcSum, found.targetSum]).toEqual([detail.pc_sum, detail.taken_target_sum].map(Number));
    },
  );

  test.concurrent.for(table("cse240a/expected.tsv"))(
    "the course trace $trace has the expected counts",
    TIME,
    async (row, { expect }) => {
      const trace = await open(`cse240a/${row.trace}.bz2`);
      const { taken, sites, mispredictions } = measure(trace);
      expect(trace.instructions).toBeNull();
      expect([trace.conditional, taken, sites, mispredictions]).toEqual(
        [row.conditional, row.conditional_taken, row.static_conditional, row.gshare15_mispredictions].map(Number),
      );
    },
  );

  test("Georgia Tech's sample has the counts that its course gives", async () => {
    const trace = await open("gatech/sml.ptr.gz");
    const { taken, sites, mispredictions } = measure(trace);
    expect([trace.instructions, trace.conditional, taken, sites, mispredictions]).toEqual([100, 15, 8, 15, 7]);
  });

  test("the CBP-2 folder is the set cbp2", TIME, async () => {
    expect(readManifest("cbp2")).toMatchObject(manifestOf(await resolveTraces([join(realTraces, "cbp2")])));
  });
});
