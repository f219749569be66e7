import { marked } from "marked";
import { expect, test } from "vitest";
import { buildBoard } from "../../harness/board/board.js";
import { formatMarkdown } from "../../harness/board/markdown.js";
import { HOSTILE_NAMES, hostileRecords, record, refusedRecord, resultsOf, rulesWith } from "../support/results.js";

test("the Markdown board has a table for each track, and the reasons for refusals", () => {
  const entries = [
    record("a", [1, 2, 3, 4, 5, 3]),
    record("base", 8, { kind: "textbook" }),
    refusedRecord("big", "Too big."),
  ];
  const board = buildBoard(resultsOf(entries), rulesWith(), resultsOf([record("a", 9), record("base", 8)]));
  const lines = formatMarkdown(board, new Map([["a", { path: "submissions/a" }]])).split("\n");
  expect(lines).toEqual(
    expect.arrayContaining([
      "| Rank | Hidden rank | Entry | Authors | MPKI | FP | INT | Gain over base | Bits | Gap to next |",
      "| 1 | 2 ▼1 | [a](../submissions/a) | author of a | **3.000** | 2.000 | 4.000 | +62.5% | 1,000 (97.6%) | clear lead |",
      "| 2 | 1 ▲1 | base · _textbook_ · _from small_ | author of base | **8.000** | 8.000 | 8.000 | 0.0% | 1,000 (12.5%) | |",
      "| big | small | refused | predictor.ts:3: Too big. |",
    ]),
  );
});

test("hostile names add no element, row, mention or control character to the Markdown board", () => {
  const markdown = formatMarkdown(
    buildBoard(resultsOf(hostileRecords()), rulesWith({ title: HOSTILE_NAMES[0] })),
    new Map(),
  );
  const html = marked.parse(markdown);
  const tags = new Set([...html.matchAll(/<([a-z]\w*)/g)].map(([, tag]) => tag));
  expect([...tags].sort().join(" ")).toBe("em h1 h2 p strong table tbody td th thead tr");
  expect(html.match(/<tr>/g)).toHaveLength(4 * (1 + HOSTILE_NAMES.length));
  expect(html).toContain(">a | b \\| c</td>");
  expect(markdown.replaceAll("\n", "")).not.toMatch(/@everyone|\p{Cc}|\u202e/u);
});
