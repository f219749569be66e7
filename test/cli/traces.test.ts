import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { manifestOf, resolveTraces, writePack } from "../../harness/traces/index.js";
import { importTraces } from "../../harness/traces/sets/import.js";
import { cbp, root as checkout, temporaryFolder } from "../support/environment.js";
import { csvOf } from "../support/traces.js";
import { program } from "../traces/encoders.js";
import { compress, ownCache, read } from "../traces/helpers.js";

const csv = (seed: number) => csvOf(program(10, seed));

test("a set is packed, imported elsewhere, listed and described", async () => {
  ownCache();
  const cwd = temporaryFolder({
    "lab 1/INT-1.csv": csv(1),
    "lab 1/next.txt": "0x4a0 1 0x4f0\n0x4a0 0 0x4a2\n0x4b0 0 0x4b2\n0x4b0 0 0x4b2\n",
  });
  const traces = (...args: string[]) => cbp(["traces", ...args], { cwd });
  expect((await traces("pack", "lab 1", "--name", "lab1")).stdout).toContain("Wrote lab1.cbppack: 2 traces");
  expect(await traces("pack", "lab 1", "--out", "lab1.cbppack")).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("--force"),
  });

  ownCache();
  expect((await traces("import", "lab1.cbppack")).stdout).toContain("cbp run --traces lab1");
  rmSync(join(cwd, "lab1.cbppack"));
  const { stdout: list } = await traces("list");
  expect(list).toMatch(/^lab1 +2 +34 +here/m);
  expect(list).toMatch(/^cbp1 +20 +61,580,937 +cbp traces fetch cbp1/m);
  const { stdout: info } = await traces("info", "lab1");
  expect(info).toMatch(/^next +- +- +4 +4 +25\.0% +2 +target, fallthrough/m);
  expect(info).toContain("no MPKI");
});

test("info gives the manifest's counts for a set that is not here", async () => {
  ownCache();
  const { traces } = JSON.parse((await cbp(["traces", "info", "cbp1", "--json"])).stdout);
  expect(traces[0]).toMatchObject({ name: "DIST-FP-1", instructions: 29_499_988, staticConditional: null });
});

test("import recognises a published set's traces by content, under any name", async () => {
  const cache = ownCache();
  const root = temporaryFolder({
    "set/one.csv": csv(1),
    "set/two.csv": csv(2),
    x: csv(1),
    y: csv(2),
    "traces/.keep": "",
  });
  writeFileSync(join(root, "traces/course.json"), JSON.stringify(manifestOf(await resolveTraces([join(root, "set")]))));
  rmSync(join(cache, "traces"), { recursive: true });
  const recognised = (missing: string[]) => ({
    recognised: [{ name: "course", found: 1, total: 2, missing }],
    set: undefined,
  });
  expect(await importTraces([join(root, "x")], { root })).toEqual(recognised(["two"]));
  expect(await importTraces([join(root, "y")], { root })).toEqual(recognised([]));
  expect((await resolveTraces(["course"], { root })).traces.map(({ name }) => name)).toEqual(["one", "two"]);
});

test("a pack of published traces keeps its own name, and a set that comes with its files lacks none", async () => {
  ownCache();
  const path = join(temporaryFolder(), "handout");
  await writePack({ ...(await resolveTraces([join(checkout, "traces/starter/FP-blas.cbpt")])), name: "lab2" }, path);
  expect(await importTraces([path])).toMatchObject({
    recognised: [{ name: "starter", found: 1, missing: [] }],
    set: { name: "lab2" },
  });
});

test("an import never replaces other traces unasked, nor a standard set at all", async () => {
  ownCache();
  const folder = temporaryFolder({ "a.csv": csv(1), "b.csv": csv(2) });
  const [a, b] = [[join(folder, "a.csv")], [join(folder, "b.csv")]];
  await importTraces(a, { name: "mine" });
  await expect(importTraces(b, { name: "mine" })).rejects.toThrow("--force");
  await expect(importTraces(b, { name: "cbp1", force: true })).rejects.toThrow("already names the set");
  await expect(importTraces(b, { name: "../up" })).rejects.toThrow("cannot name a set");
  await importTraces(b, { name: "mine", force: true });
  expect((await resolveTraces(["mine"])).traces[0].name).toBe("b");
});

test("an imported set whose converted copy is damaged is converted again from where it came", async () => {
  ownCache();
  const { set } = await importTraces([temporaryFolder({ "a.csv": csv(1) })], { name: "mine" });
  writeFileSync(set?.traces[0].path as string, "damaged");
  expect(await resolveTraces(["mine"])).toEqual(set);
});

test("info shows how each column was understood, the first branches, and what was passed over", async () => {
  const text = `8 1 gshare\n${"7 0x4a0 bne T\n7 0x4a0 bne N\n7 0x4b0 ret T\n".repeat(4)}`.replaceAll("7 ", "cpu ");
  const cwd = temporaryFolder({ "lab/a.txt": text, "lab/notes.txt": "Good luck.\n" });
  const { stdout } = await cbp(["traces", "info", "lab"], { cwd });
  expect(stdout).toContain("a: read as text:skip,pc,kind,taken,hex");
  expect(stdout).toMatch(/column 3: kind, such as "bne".*line 1 is not a branch.*0x4b0 .* return +taken/s);
  expect(stdout).toMatch(/^lab\/notes\.txt +text without branches/m);
});

test.each([
  ["/dev/stdin", csv(1)],
  ["-", compress("gzip", csv(1))],
])("a trace can be piped into %s", async (spec, input) => {
  const { traces } = JSON.parse((await cbp(["traces", "info", spec, "--json"], { input })).stdout);
  expect(traces).toMatchObject([{ name: "stdin", digest: (await read(csv(1))).digest }]);
});

test.skipIf(process.platform === "win32")(
  "a named pipe is read, and a fault in it is reported under its name",
  async () => {
    const folder = temporaryFolder({ good: csv(1), bad: `${csv(1)}0x10\n` });
    const pipe = join(folder, "live.csv");
    await execa("mkfifo", [pipe]);
    const through = async (file: string) =>
      (await Promise.all([resolveTraces([pipe]), execa("cp", [join(folder, file), pipe])]))[0];
    expect((await through("good")).traces).toMatchObject([{ name: "live", branches: 60 }]);
    await expect(through("bad")).rejects.toThrow(`Cannot read ${pipe}: line 63`);
  },
);

test("export writes a folder, or prints one trace", async () => {
  const cwd = temporaryFolder({ "lab/a.csv": csv(1), "lab/b.csv": csv(2) });
  const exported = (...args: string[]) => cbp(["traces", "export", ...args], { cwd });
  expect((await exported("lab", "--as", "text")).stdout).toBe("Wrote 2 traces in lab-text.");
  expect(`${(await exported("lab/a.csv", "--out", "-")).stdout}\n`).toBe(csv(1));
  expect(await exported("lab", "--out", "-")).toMatchObject({ exitCode: 2, stdout: "" });
});
