import { execaSync } from "execa";
import fc from "fast-check";
import { marked } from "marked";
import { expect, test } from "vitest";
import {
  csvField,
  escapeHtml,
  escapeMarkdown,
  fileName,
  formatCsv,
  oneLine,
  shellWord,
  shortened,
} from "../../harness/support/escape.js";
import { HOSTILE_NAMES, parseCsv } from "./results.js";

const pieces = [..."\\`*_[]()<>|~$#@:!&;=+-.\"', \n\ta1", "www.", "http://", "a@b.co", "&amp;", "1. "];
const awkward = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(""));
const check = (holds) =>
  fc.assert(fc.property(awkward, holds), { seed: 1, numRuns: 1500, examples: HOSTILE_NAMES.map((name) => [name]) });

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'" };
const textOf = (html) => html.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name]).replaceAll("\u2060", "");

test("Markdown shows any text as itself, in a paragraph and in a table cell", () => {
  check((text) => {
    const escaped = escapeMarkdown(text);
    fc.pre(escaped !== "");
    const paragraph = /^<p>([^<]*)<\/p>\n$/.exec(marked.parse(escaped));
    const cell = /<td>([^<]*)<\/td>\n<td>end<\/td>/.exec(marked.parse(`| a | b |\n|-|-|\n| ${escaped} | end |`));
    expect([paragraph, cell].map((match) => match && textOf(match[1]))).toEqual(Array(2).fill(oneLine(text).trim()));
  });
});

test("Markdown mentions nobody and refers to no issue", () => {
  expect(escapeMarkdown("@everyone #12 GH-3 :smile:")).not.toMatch(/@\w|#\d|GH-\d|:smile/);
});

test("a time or a line number can be copied from Markdown", () => {
  expect(escapeMarkdown("23:59 in predictor.ts:3")).toBe("23:59 in predictor.ts:3");
});

test("shortening counts characters, and splits none", () => {
  expect(["😀😀😀", "😀😀😀😀", "abcd"].map((text) => shortened(text, 3))).toEqual(["😀😀😀", "😀😀…", "ab…"]);
});

test("HTML text cannot open a tag or leave an attribute", () => {
  expect(escapeHtml(`<a b="c" d='e'>&\x1b`)).toBe("&#60;a b=&#34;c&#34; d=&#39;e&#39;&#62;&#38;\ufffd");
});

test("a CSV field stays one field, and never starts a formula", () => {
  check((text) => {
    const rows = parseCsv(formatCsv([[text, "end"]]));
    expect(rows).toEqual([[expect.not.stringMatching(/(^|;)\s*[=+\-@]/), "end"]]);
    expect(rows[0][0].replaceAll("'", "")).toBe(oneLine(text).replaceAll("'", ""));
  });
});

test("negative numbers stay numbers in CSV", () => {
  expect([-0.5, "-0.5", null].map(csvField)).toEqual(["-0.5", "'-0.5", ""]);
});

test("CSV gets a byte-order mark only if it needs one", () => {
  expect(formatCsv([["Jimenez"]])).toBe("Jimenez\r\n");
  expect(formatCsv([["Jiménez"]])).toBe("\uFEFFJiménez\r\n");
});

test("file names are safe and distinct, even where the file system ignores case", () => {
  const ids = [
    "cbp1.5",
    "Tage",
    "tage",
    "..",
    "a/b",
    "a\\b",
    "con",
    "nul.x",
    "end.",
    "名前",
    "x".repeat(300),
    ...HOSTILE_NAMES,
  ];
  const names = ids.map(fileName);
  expect(names[0]).toBe("cbp1.5");
  expect(new Set(names).size).toBe(ids.length);
  for (const name of names) expect(name).toMatch(/^(?!con$|nul\.)[a-z\d~][a-z\d.~-]{0,79}(?<!\.)$/);
});

test.skipIf(process.platform === "win32")("a shell reads a quoted word back unchanged", () => {
  const words = ["plain", "two words", "$(echo no)", "it's", "`x`;*", "~"];
  const { stdout } = execaSync("sh", ["-c", `printf '%s\\n' ${words.map(shellWord).join(" ")}`]);
  expect(stdout.split("\n")).toEqual(words);
});
