import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../../support/environment.js";
import { textOf } from "../encoders.js";
import { compress, ownCache, resolveAloud, tarOf, zipOf } from "../helpers.js";
import { walk } from "../walk.js";

type Files = Record<string, string | Buffer>;

const trace = (seed: number) => textOf(walk(120, seed), ({ pc, bit }) => `0x${pc} ${bit}`);
const predictions = (seed: number, totals = "") =>
  textOf(walk(120, seed), ({ pc }, index) => `0x${pc} ${index % 2}`) + totals;
const counters = (size: number, values: number) =>
  Array.from({ length: size }, (_, index) => `${index}\t${(index * 7) % values}\n`).join("");
const program = (magic: string) => Buffer.concat([Buffer.from(magic, "hex")], 600);
const unknownWords = textOf(walk(120, 3), ({ pc, taken }) => `0x${pc} ${taken ? "hopped" : "fell"}`);

describe.each<[string, (files: Files) => string]>([
  ["a folder", (files) => temporaryFolder(files)],
  ["a zip", (files) => join(temporaryFolder({ "lab.zip": zipOf(files) }), "lab.zip")],
])("in %s as a course hands it out", (_, place) => {
  test("programs, reference outputs and notes are passed over, and each is named", async () => {
    const others: Files = {
      "bin/tracer": program("7f454c46020101"),
      "bin/tracer-mac": program("cffaedfe07"),
      "one.out": predictions(1, "flushes: 41, branches: 120\n"),
      "two.ref": predictions(2),
      "expected/run7.txt": predictions(1),
      "gshare_1.txt": `./sim gshare 9 one.txt\nmispredictions: 17\nFINAL CONTENTS\n${counters(512, 4)}`,
      "one-bit.txt": counters(80_000, 2),
      "notes.txt": "Hand in by Friday.\n",
      ".old.txt": trace(5),
      "sim.c": "int main() {}\n",
    };
    const { names, warnings, notes } = await resolveAloud([
      place({ "one.txt": trace(1), "two.txt": trace(2), ...others }),
    ]);
    expect([names, warnings]).toEqual([["one", "two"], []]);
    expect(notes).toEqual([expect.stringContaining("passed over 10 files")]);
    for (const name of Object.keys(others)) expect(notes[0]).toContain(name);
  });

  test("a file that looks like a trace and cannot be read gets a warning on every run, until --format reads it", async () => {
    const path = place({ "one.txt": trace(1), "three.txt": unknownWords });
    for (const _ of ["converted", "cached"])
      expect(await resolveAloud([path])).toMatchObject({
        names: ["one"],
        warnings: [expect.stringMatching(/three\.txt is left out/)],
      });
    expect(await resolveAloud([path], { format: "text:pc,taken=hopped" })).toMatchObject({
      names: ["one", "three"],
      warnings: [],
    });
  });

  test("traces that are only named like outputs stay in the set", async () => {
    expect(
      (await resolveAloud([place({ "echo.out": trace(1), "ref_input.txt": trace(2), "cat.txt": trace(3) })])).names,
    ).toEqual(["cat", "echo", "ref_input"]);
  });

  test("a note's count may have commas, and one that cannot be read is named by its line", async () => {
    const { traces, warnings, notes } = await resolveAloud([
      place({
        "a.trace": trace(1),
        "a.txt": "Number of Instructions = 1,400\n",
        "b.trace": trace(2),
        "b.txt": "Run 2\nNumber of Instructions = 2e\n",
      }),
    ]);
    expect(traces.map(({ instructions }) => instructions)).toEqual([1400, null]);
    expect([warnings, notes]).toEqual([[expect.stringMatching(/b\.trace: .*line 2 of b\.txt gives "2e"/)], []]);
  });
});

test("an archive of source code among the traces is one file passed over", async () => {
  const kit = compress("gzip", await tarOf({ "kit/sim.c": "int main() {}\n", "kit/Makefile": "all:\n" }));
  expect((await resolveAloud([temporaryFolder({ "one.txt": trace(1), "kit.tgz": kit })])).notes).toEqual([
    expect.stringMatching(/1 file that is not a trace: kit\.tgz\.$/),
  ]);
});

test("bytes that were passed over under one name are still an error under a trace's name", async () => {
  ownCache();
  await resolveAloud([temporaryFolder({ "one.txt": trace(1), "three.txt": unknownWords })]);
  await expect(resolveAloud([temporaryFolder({ "one.txt": trace(1), "three.trace": unknownWords })])).rejects.toThrow(
    "three.trace",
  );
});

test("a folder with nothing readable names what it holds", async () => {
  await expect(resolveAloud([temporaryFolder({ "three.txt": unknownWords })])).rejects.toThrow(
    /holds no traces.*\n.*three\.txt is left out/,
  );
});
