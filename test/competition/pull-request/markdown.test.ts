import { expect, test } from "vitest";
import { reportInMarkdown } from "../../../harness/competition/pull-request/markdown.js";
import { HOSTILE } from "../support.js";

function reportWith(text, count = 1) {
  const many = (item) => Array(count).fill(item);
  const score = { mpki: 3.25, mispredictionRate: 0.03 };
  return {
    ...{ version: 1, ok: false, kind: "entry", commit: "a".repeat(40), id: text, notes: many(text) },
    findings: many({ code: text, message: text, file: text, line: 4 }),
    entry: { name: text, authors: many(text), owners: many(text), track: text, bits: 10, limit: 20 },
    preview: {
      ...{ ...score, set: text, rank: 1, of: 2, categories: many({ ...score, name: text }) },
      rows: many({ ...score, rank: 1, id: `${text}2`, kind: text, bits: 10 }),
    },
  };
}

test("hostile text in every field of a report stays text", () => {
  const markdown = reportInMarkdown(reportWith(HOSTILE));
  expect(markdown).toContain("=cmd()");
  expect(markdown).not.toMatch(/<script|@everyone|::error|##\[|[^\\]\]\(|[^\P{Cc}\n]/u);
  const shape = (text) => text.split("\n").map((line) => line.split(/(?<!\\)\|/).length);
  expect(shape(markdown)).toEqual(shape(reportInMarkdown(reportWith("plain"))));
});

test("the longest report fits in a comment", () => {
  expect(reportInMarkdown(reportWith("&".repeat(5000), 500)).length).toBeLessThan(65_000);
});

test("a set without instruction counts is shown by misprediction rate", () => {
  const report = reportWith("plain");
  Object.assign(report.preview, { mpki: null, before: { mpki: null, mispredictionRate: 0.05 } });
  expect(reportInMarkdown(report)).toContain("**3.00% mispredicted** (was 5.00%)");
});

test.each([
  ['Write `state.register("n", { bits: 8 })`.', 'Write `state.register("n", { bits: 8 })`.'],
  ["Not `@all` nor `<b>`", "Not \\`@\u2060all\\` nor \\`&lt;b&gt;\\`"],
  ["`a``b`\\", "`a` `b` \\\\"],
])("in the message %s only harmless code stays code", (message, expected) => {
  const report = reportWith("plain");
  report.findings[0].message = message;
  expect(reportInMarkdown(report)).toContain(`line 4: ${expected} (plain)`);
});
