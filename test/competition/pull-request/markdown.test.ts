import { marked } from "marked";
import { expect, test } from "vitest";
import { reportInMarkdown } from "../../../harness/competition/pull-request/markdown.js";
import { HOSTILE } from "../support.js";

function reportWith(text, count = 1) {
  const many = (item) => Array(count).fill(item);
  const score = { mpki: 3.25, mispredictionRate: 0.03 };
  return {
    ...{ version: 1, ok: false, kind: "entry", commit: "a".repeat(40), id: text, notes: many(text) },
    findings: many({ code: text, message: text, file: text, line: 4 }),
    warnings: many({ code: text, message: text, file: text, line: 4 }),
    ownerChanges: many({ id: text, added: many(text), dropped: many(text), withdrawn: false }),
    grade: {
      track: text,
      points: 1,
      withRankBonus: 2,
      most: 3,
      goals: many({ title: text, points: 1, most: 1 }),
      daysLate: 1,
      penaltyPercent: 5,
    },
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
  const report = reportWith("&".repeat(5000), 500);
  report.warnings[0].frame = `${"\x01".repeat(5000)}\n`.repeat(50);
  expect(reportInMarkdown(report).length).toBeLessThan(65_000);
});

test("a warning's code frame stays one block of code, whatever it holds", () => {
  const report = reportWith("plain");
  report.warnings[0].frame = `> 4 | \`\`\`\n${HOSTILE}`;
  const markdown = reportInMarkdown(report);
  expect(marked.parse(markdown)).toMatch(/<pre><code>&gt; 4 \| ```\n=cmd\(\) &lt;script&gt;[^<]*\[a\]\(b\)\s*<\/code>/);
  expect(markdown).not.toMatch(/^\s*::|##\[|[^\P{Cc}\n]/mu);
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
