import { execFileSync } from "node:child_process";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { auditEntry } from "../../harness/audit/audit.js";
import { withParams } from "../../harness/entries/entry.js";
import { loadEntry } from "../../harness/entries/load.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { competitionFolder, entryFiles, manifest } from "../support/entries.js";

const CODE = 'import { size } from "./size.js";\n// größe\nexport default size;\n';
const FILES = { ...entryFiles("mine", CODE), "submissions/mine/size.ts": "export const size = 4;\n" };

function load(files = {}, path = "submissions/mine", prepare = (_folder: string) => {}) {
  const root = competitionFolder({ ...FILES, ...files });
  prepare(join(root, "submissions/mine"));
  return loadEntry(join(root, path), loadCompetition(root));
}

describe("the digest", () => {
  test("has a fixed form, since stored results depend on it", () => {
    expect(load().digest).toBe("057f1f9ef2a5b174d8d39655c836318c5bfbdea631a7d15e696ff167956e603c");
  });

  const crlf = CODE.replaceAll("\n", "\r\n");
  test.each([
    ["CRLF", crlf],
    ["a byte-order mark", `\uFEFF${CODE}`],
    ["UTF-16LE", Buffer.from(`\uFEFF${crlf}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\uFEFF${crlf}`, "utf16le").swap16()],
    ["UTF-16 and no mark", Buffer.from(CODE, "utf16le")],
  ])("is the same for a file saved with %s", (_, content) => {
    expect(load({ "submissions/mine/predictor.ts": content }).digest).toBe(load().digest);
  });

  test("ignores notes, drafts and the description", () => {
    const changed = load({
      "submissions/mine/README.md": "# Mine",
      "submissions/mine/draft.ts": "export {};",
      "submissions/mine/submission.json": manifest({ description: "New", name: "Other", track: "32k" }),
    });
    expect(changed.digest).toBe(load().digest);
  });

  test("covers imported files and params, whatever the order of the params", () => {
    const entry = load();
    expect(load({ "submissions/mine/size.ts": "export const size = 5;\n" }).digest).not.toBe(entry.digest);
    expect(withParams(entry, { a: 1 }).digest).not.toBe(withParams(entry, { a: "1" }).digest);
    const fromManifest = load({ "submissions/mine/submission.json": manifest({ params: { b: 2, a: 0 } }) });
    expect(withParams(fromManifest, { a: 1 }).digest).toBe(withParams(entry, { a: 1, b: 2 }).digest);
  });
});

describe("an entry's files", () => {
  test("are found through every way of writing an import", () => {
    const code = `import "./a"; import b from './b.json'; export * from"./c/"; import {
      d } from /* why */ "./d.mjs"; const e = require("./e.js"); import("./f.ts"); import "../other/predictor.js";`;
    const names = ["a.ts", "b.json", "c/index.ts", "d.mts", "e.js", "f.ts"];
    const files = Object.fromEntries(names.map((name) => [`submissions/mine/${name}`, "1"]));
    const entry = load({ ...files, ...entryFiles("other"), "submissions/mine/predictor.ts": code });
    expect([...entry.source.files.keys()].sort()).toEqual([...names, "predictor.ts"]);
  });

  test("include its parts, mounted as its own subfolders", () => {
    const entry = load({
      ...entryFiles("mine", 'import "./one/a.js";', { parts: ["one", "two"] }),
      "submissions/parts/one/a.ts": 'import "../two/b.js";',
      "submissions/parts/two/b.ts": "export {};",
      "submissions/parts/two/unused.ts": "export {};",
    });
    expect([...entry.source.files.keys()]).toEqual(["predictor.ts", "one/a.ts", "two/b.ts"]);
  });

  test("are the whole entry when predictor.ts itself is named", () => {
    expect(load({}, "submissions/mine/predictor.ts")).toMatchObject({
      id: "mine",
      lone: false,
      manifest: { track: "64k" },
    });
  });

  test("are only what it imports for a lone file, which is unlimited", () => {
    const entry = load({ "try.js": CODE, "size.js": "", "huge.bin": Buffer.alloc(2e6) }, "try.js");
    expect(entry).toMatchObject({ id: "try", lone: true, manifest: { track: "unlimited" } });
    expect([...entry.source.files.keys()]).toEqual(["try.js", "size.js"]);
  });
});

describe("a broken entry has a problem, and does not throw", () => {
  const many = Object.fromEntries(Array.from({ length: 70 }, (_, i) => [`submissions/mine/${i}.txt`, ""]));
  test.each([
    ["too-many-files", many, "more than 64 files"],
    ["source-too-large", { "submissions/mine/size.ts": " ".repeat(900_000) }, "the limit is 100,000"],
    ["invalid-manifest", { "submissions/mine/submission.json": '{ "nmae": "x" }' }, 'Did you mean "name"?'],
    ["invalid-manifest", { "submissions/mine/submission.json": "{" }, "missing"],
    ["unknown-part", { ...entryFiles("mine", CODE, { parts: ["onee"] }), "submissions/parts/one/a.ts": "" }, '"one"?'],
    [
      "part-conflict",
      { ...entryFiles("mine", CODE, { parts: ["p"] }), "submissions/parts/p/a.ts": "", "submissions/mine/p/a.ts": "" },
      "its own folder p/",
    ],
  ])("%s", (code, files, words) => {
    expect(load(files).problem).toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test("a missing manifest or predictor is named", () => {
    expect(load({ "a/predictor.ts": CODE }, "a").problem?.message).toContain("submission.json is missing");
    expect(load({ "a/submission.json": manifest() }, "a").problem?.code).toBe("missing-predictor");
  });

  test("a huge file is refused by its size, and the entry keeps its track", () => {
    const entry = load({}, undefined, (folder) => truncateSync(join(folder, "size.ts"), 3e8));
    expect(entry).toMatchObject({ problem: { code: "file-too-large", file: "size.ts" }, manifest: { track: "64k" } });
  });

  test("a link is refused, to a file, to a folder or as the entry's own folder", () => {
    const link = (target: string, name: string) => (folder: string) =>
      symlinkSync(join(folder, target), join(folder, name));
    expect(load({}, undefined, link("size.ts", "copy.ts")).problem).toMatchObject({ code: "link", file: "copy.ts" });
    expect(load({}, undefined, link("..", "up")).problem).toMatchObject({ code: "link", file: "up" });
    expect(load({}, "submissions/twin", link(".", "../twin")).problem?.code).toBe("link");
    const lone = load({ "try.ts": 'import "./via/size.js";' }, "try.ts", link(".", "../../via"));
    expect(lone.problem?.code).toBe("link");
  });

  test.skipIf(process.platform === "win32")("a pipe is refused without being opened", () => {
    expect(load({}, undefined, (folder) => execFileSync("mkfifo", [join(folder, "x.ts")])).problem?.code).toBe(
      "special-file",
    );
  });

  test("an unknown track is a finding of the audit", async () => {
    const audit = await auditEntry(load(entryFiles("mine", CODE, { track: "64kb" })), loadCompetition().rules);
    expect(audit).toMatchObject({ ok: false, findings: [{ code: "unknown-track", file: "submission.json" }] });
  });
});
