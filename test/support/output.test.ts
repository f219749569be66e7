import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { formatCount, plural } from "../../harness/support/numbers.js";
import { cacheFolder } from "../../harness/support/paths.js";
import { createProgress } from "../../harness/support/progress.js";
import { formatTable } from "../../harness/support/table.js";
import { plainLines, plainText, wantsColour } from "../../harness/support/terminal.js";

test("escapes, line breaks, direction marks and workflow commands stay text", () => {
  expect(plainText("a\x1b[2J\r\nb\u202e\x9b")).toBe("a\\x1b[2J\\x0d\\nb\\u202e\\x9b");
  expect(plainLines("x\n  ::error::no\n##[error]no")).toBe("x\n  \\::error::no\n##\\[error]no");
  expect(plainText("Zoë 李 a::b")).toBe("Zoë 李 a::b");
});

test("only a terminal gets colour, and NO_COLOR always turns it off", () => {
  expect(wantsColour({ isTTY: true }, {})).toBe(true);
  expect(wantsColour({}, {})).toBe(false);
  expect(wantsColour({}, { FORCE_COLOR: "1" })).toBe(true);
  expect(wantsColour({ isTTY: true }, { NO_COLOR: "1", FORCE_COLOR: "1" })).toBe(false);
});

test("columns line up around wide characters and escaped ones", () => {
  vi.stubEnv("NO_COLOR", "1");
  const table = formatTable(
    [{ title: "Id" }, { title: "N", align: "right" }],
    [
      ["李明", "1"],
      ["a\nb", "100"],
    ],
  );
  vi.unstubAllEnvs();
  expect(table.split("\n")).toEqual(["Id      N", "李明    1", "a\\nb  100"]);
});

test("counts have separators and nouns their plural", () => {
  expect([formatCount(-1234567), plural(1, "entry"), plural(1000, "entry"), plural(0, "key")]).toEqual([
    "-1,234,567",
    "1 entry",
    "1,000 entries",
    "0 keys",
  ]);
});

function progressOn(isTTY: boolean, times: number[]) {
  vi.stubEnv("TERM", "xterm");
  const written: string[] = [];
  let now = 0;
  const progress = createProgress({ isTTY, columns: 40, write: (text) => written.push(text) }, () => now);
  for (now of times) progress.update("gshare on a trace with a long name", 1, 2);
  progress.close();
  vi.unstubAllEnvs();
  return written;
}

test("a terminal gets a bar that fits its width and is erased", () => {
  expect(progressOn(true, [61_000, 61_010])).toEqual(["\r██████████░░░░░░░░░░  50% 1:01 gshare o\x1b[K", "\r\x1b[K"]);
});

test("a log gets a plain line every half minute", () => {
  expect(progressOn(false, [1000, 31_000, 32_000])).toEqual([" 50% 0:31 gshare on a trace with a long name\n"]);
});

test("the cache is in each platform's own folder", () => {
  expect(cacheFolder({ LOCALAPPDATA: "/local" }, "win32")).toBe(join("/local", "cbp-harness"));
  expect(cacheFolder({}, "darwin")).toContain(join("Library", "Caches", "cbp-harness"));
  expect(cacheFolder({ XDG_CACHE_HOME: "/xdg" }, "linux")).toBe(join("/xdg", "cbp-harness"));
});

test.each(["𠮷", "👩‍👩‍👧", "🇯🇵", "漢"])("%s fills two cells of a table", (name) => {
  const lines = formatTable([{ title: "Name" }, { title: "N" }], [[name, "1"]]).split("\n");
  expect(lines[1]).toBe(`${name}    1`);
});
