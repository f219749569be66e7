import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MAX_MEMBERS, MAX_UNPACKED_BYTES } from "../../../harness/traces/convert/member.js";
import { manifestOf, resolveTraces, writePack } from "../../../harness/traces/index.js";
import { temporaryFolder } from "../../support/environment.js";
import { csvOf } from "../../support/traces.js";
import { encodeBt9, encodeCbp4, program } from "../encoders.js";
import { compress, filesIn, ownCache, read, resolveAloud, tarOf, zipOf } from "../helpers.js";

const csv = (seed: number) => csvOf(program(10, seed));

describe.each([
  ["tar.gz", async (members: Parameters<typeof tarOf>[0]) => compress("gzip", await tarOf(members))],
  ["zip", async (members: Parameters<typeof tarOf>[0]) => zipOf(members, 0)],
])("in a %s", (kind, archiveOf) => {
  test("a kit's archive gives its traces, and nothing else", async () => {
    const kit = await archiveOf({
      "kit/": { type: "directory" },
      "kit/Makefile": "all:\n",
      "kit/predictor.cc": "int main() {}\n",
      "kit/sim": Buffer.from("\x7fELF\x02\x01\x01\0\xff\xff\xff\xff\xff\xff", "latin1"),
      "kit/latest": { type: "symlink", linkname: "traces/FP-1.csv" },
      "kit/traces/FP-1.csv": csv(1),
      "kit/traces/INT-1.cbp4.gz": compress("gzip", encodeCbp4(program(10))),
      "kit/traces/lbm.gz": compress("gzip", "0x4a0 1\n0x4a0 0\n"),
      "kit/traces/lbm.txt": "!!! Number of Instructions = 88\n",
    });
    const set = await resolveTraces([join(temporaryFolder({ [`kit.${kind}`]: kit }), `kit.${kind}`)]);
    expect(set.name).toBe("kit");
    expect(set.traces.map(({ name, instructions }) => `${name} ${instructions}`)).toEqual([
      "FP-1 300",
      "INT-1 120",
      "lbm 88",
    ]);
  });

  test.each([
    ["../escaped.csv", csv(2), "has a path that leads out"],
    ["a/../../escaped.csv", csv(2), "has a path that leads out"],
    ["/escaped.csv", csv(2), "has a path that leads out"],
    ["..\\escaped.csv", csv(2), "has a path that leads out"],
    ["soft.csv", { type: "symlink", linkname: "/outside.csv" }, "is a link that leads out"],
    ["a/soft.csv", { type: "symlink", linkname: "../../outside.csv" }, "is a link that leads out"],
    ["hard.csv", { type: "link", linkname: "../outside.csv" }, "is a link that leads out"],
  ] as const)("an archive with the member %s is refused, and nothing is written", async (name, member, problem) => {
    const cache = ownCache();
    const folder = temporaryFolder({ "in/kit": await archiveOf({ "good.csv": csv(1), [name]: member }) });
    await expect(resolveTraces([join(folder, "in/kit")])).rejects.toThrow(
      `kit: its member ${JSON.stringify(name)} ${problem}`,
    );
    expect([filesIn(cache), filesIn(folder)]).toEqual([[], [join("in", "kit")]]);
  });

  test("a bad trace in an archive is named", async () => {
    await expect(read(await archiveOf({ "t/a.csv": `${csv(1)}oops\n` }))).rejects.toThrow(/sample: t\/a\.csv: line 63/);
  });

  test("an archive within an archive is named as left out", async () => {
    const inner = await archiveOf({ "b.csv": csv(2) });
    const folder = temporaryFolder({
      kit: await archiveOf({ "a.csv": csv(1), more: inner, noise: Buffer.from([0xfe, 0xfd, 0, 0x99]) }),
    });
    const { names, warnings } = await resolveAloud([join(folder, "kit")]);
    expect(names).toEqual(["a"]);
    expect(warnings).toEqual([
      expect.stringMatching(/kit.more is left out.* within an archive/),
      expect.stringMatching(/kit.noise is left out/),
    ]);
  });

  test("an archive of too many members is refused", async () => {
    const members = Array.from({ length: MAX_MEMBERS + 1 }, (_, index) => [`${index}/`, { type: "directory" }]);
    await expect(read(await archiveOf(Object.fromEntries(members)))).rejects.toThrow("over 20000 members");
  });
});

describe("a zip", () => {
  const zip = (level: 0 | 6 = 6) => zipOf({ "a.csv": csv(1), "b.csv": csv(2) }, level);
  const entryAt = (bytes: Buffer) => bytes.indexOf("PK\x01\x02", 0, "latin1");

  test.each<[string, (bytes: Buffer) => unknown, string]>([
    ["states a size past the limit", (bytes) => bytes.writeUInt32LE(2 ** 32 - 2, entryAt(bytes) + 24), "over 4 GiB"],
    ["unpacks to more than it states", (bytes) => bytes.writeUInt32LE(100, entryAt(bytes) + 24), "damaged"],
    ["has a wrong checksum", (bytes) => bytes.writeUInt32LE(1, entryAt(bytes) + 16), "damaged"],
    ["lists fewer members than it has", (bytes) => bytes.writeUInt16LE(1, bytes.length - 12), "damaged"],
    ["has a password", (bytes) => bytes.writeUInt16LE(1, entryAt(bytes) + 8), '"a.csv" needs a password; unzip it'],
    ["uses another method", (bytes) => bytes.writeUInt16LE(9, entryAt(bytes) + 10), "not supported; unzip it"],
  ])("that %s is refused", async (_, edit, problem) => {
    const bytes = zip();
    edit(bytes);
    await expect(read(bytes)).rejects.toThrow(problem);
  });

  test("cut in a member, between two or in its directory is an error", async () => {
    const bytes = zip(0);
    for (const length of [1000, bytes.indexOf("b.csv") - 30, entryAt(bytes), bytes.length - 1])
      await expect(read(bytes.subarray(0, length))).rejects.toThrow("its zip data is cut short");
  });

  test("from Windows or macOS gives the same set as its folder, and counts once beside it", async () => {
    const handout = zipOf({
      "lab\\Spr\u00fcnge.csv": csv(1),
      "__MACOSX/lab/._a.csv": "\0\x05\x16\x07",
      "lab/.DS_Store": "\0",
    });
    const folder = temporaryFolder({ "lab.zip": handout, "lab/Spr\u00fcnge.csv": csv(1) });
    for (const spec of [folder, join(folder, "lab.zip")])
      expect(await resolveAloud([spec])).toMatchObject({ names: ["Spr\u00fcnge"], warnings: [], notes: [] });
  });
});

test("an archive that would unpack past the limit is refused from its header", async () => {
  const archive = await tarOf({ "huge.csv": csv(1) });
  archive.write((MAX_UNPACKED_BYTES + 1).toString(8).padStart(11, "0"), 124);
  const checksum = archive
    .fill(" ", 148, 156)
    .subarray(0, 512)
    .reduce((sum, byte) => sum + byte, 0);
  archive.write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
  await expect(read(compress("gzip", archive))).rejects.toThrow("it unpacks to over 4 GiB");
});

test("an archive cut in a member or between two is an error", async () => {
  const archive = await tarOf({ "a.csv": csv(1), "b.csv": csv(2) });
  for (const length of [1000, archive.indexOf("b.csv"), archive.length - 1024]) {
    await expect(read(archive.subarray(0, length))).rejects.toThrow("its tar data is cut short");
  }
});

async function samplePack() {
  const folder = temporaryFolder({
    "set/MM-1.csv": csv(1),
    "set/a.bt9": encodeBt9(program(10)),
    "set/twin.csv": csv(1),
  });
  const set = await resolveTraces([join(folder, "set")]);
  set.traces.reverse();
  await writePack({ ...set, name: "finals" }, join(folder, "pack"));
  return { set: { ...set, name: "finals" }, path: join(folder, "pack") };
}

test("a pack gives the same set on another machine, and the same bytes each time", async () => {
  const { set, path } = await samplePack();
  ownCache();
  const unpacked = await resolveTraces([path]);
  expect(manifestOf(unpacked)).toEqual(manifestOf(set));
  expect(unpacked.traces.map(({ concealment }) => concealment.target)).toEqual([false, false, true]);
  await writePack(unpacked, `${path}2`);
  expect(readFileSync(`${path}2`).equals(readFileSync(path))).toBe(true);
});

test.each([
  ["lists another digest", /"digest": "..../, '"digest": "0000', "the pack lacks the trace twin"],
  ["is of a newer version", /"version": 1/, '"version": 2', "version 2 of the format"],
])("a pack whose manifest %s is refused", async (_, pattern, replacement, problem) => {
  const { path } = await samplePack();
  writeFileSync(path, readFileSync(path, "latin1").replace(pattern, replacement), "latin1");
  await expect(resolveTraces([path])).rejects.toThrow(problem);
});
