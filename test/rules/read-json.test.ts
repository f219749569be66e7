import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { parseJson, readJson } from "../../harness/rules/read-json.js";
import { parseSubmission } from "../../harness/rules/submission.js";
import { temporaryFolder } from "../support/environment.js";

const manifest = {
  name: "Zoë's 分岐",
  authors: ["Zoë"],
  track: "32k",
  description: "See https://example.org // really",
};
const clean = JSON.stringify(manifest, null, 2);
const utf16 = (text) => Buffer.from(text, "utf16le");
const problems = (content) => {
  const parsed = parseSubmission(content);
  return parsed.ok ? [] : parsed.problems;
};

describe("a hand-written manifest reads the same", () => {
  test.each([
    ["with a byte-order mark", Buffer.from(`\uFEFF${clean}`)],
    ["in UTF-16LE", utf16(`\uFEFF${clean}`)],
    ["in UTF-16BE", utf16(`\uFEFF${clean}`).swap16()],
    ["in UTF-16LE without a mark", utf16(clean)],
    ["in UTF-16BE without a mark", utf16(clean).swap16()],
    ["with CRLF", Buffer.from(clean.replaceAll("\n", "\r\n"))],
    ["with comments", Buffer.from(`// mine\n${clean.replace("{", "{ /* [ { */")}`)],
    ["with trailing commas", Buffer.from(clean.replace('"Zoë"\n', '"Zoë",\n').replace(/\n}$/, ",\n}"))],
  ])("%s", (_, bytes) => {
    expect(parseSubmission(bytes)).toEqual({ ok: true, value: manifest });
  });
});

test("a misspelt key gets a suggestion, at its line, before the key that it leaves missing", () => {
  expect(problems(clean.replace('"track"', '"trakc"'))).toMatchObject([
    { message: '"trakc" is not a known key. Did you mean "track"?', line: 6, column: 3 },
    { message: '"track" is missing. Add it.' },
  ]);
});

test("a key that resembles none gets the list of keys", () => {
  expect(problems(JSON.stringify({ ...manifest, licence: "MIT" }))[0].message).toContain(
    "version, name, authors, track",
  );
});

test.each([
  ["a missing comma", '{\n"name": "a"\n"track": "b"}', /comma is missing/, 3],
  ["single quotes", "{\n'name': 1}", /straight double quotes/, 2],
  ["curly quotes", "{\n\n“name”: 1}", /straight double quotes/, 3],
  ["a Windows path", '{"name": "C:\\mine"}', /lone backslash/, 1],
  ["a key given twice", '{"track": "32k",\n"track": "64k"}', /"track" stands twice/, 2],
  ["an empty file", " \n", /is empty/, 1],
  ["only a comment", "// later", /value is missing/, 1],
  ["a list", "[]", /The file must be an object/, 1],
  ["one author without brackets", clean.replace(/\[[^\]]*\]/, '"Zoë"'), /"authors" must be a list/, 3],
  ["an owner with an @", JSON.stringify({ ...manifest, owners: ["@zoe"] }), /"owners\[0\]" must be a GitHub login/, 1],
  ["a part that climbs out", JSON.stringify({ ...manifest, parts: ["../x"] }), /name of a folder/, 1],
  ["a legacy code page", Buffer.from('{\n"name": "Zoë"}', "latin1"), /Save it as UTF-8/, 2],
  ["a newer version", '{"version": 2, "novel": 1}', /version 2.*Update cbp-harness/, 1],
  ["endless nesting", "[".repeat(500_000), /nested over 64 deep/, 1],
  ["nesting hidden behind the wrong brackets", "[},".repeat(200_000), /value is missing/, 1],
  ["a huge file", " ".repeat(1_000_001), /over 1 MB/, 1],
])("%s is refused with its cause and line", (_, content, message, line) => {
  expect(problems(content)[0]).toMatchObject({ message: expect.stringMatching(message), line });
});

test("a __proto__ key cannot supply other keys", () => {
  const { track, ...rest } = manifest;
  expect(parseSubmission(JSON.stringify(rest).replace("{", `{"__proto__": {"track": "${track}"},`)).ok).toBe(false);
});

test("any JSON value comes back as JSON.parse reads it", () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 4, stringUnit: "grapheme" }), (text) => {
      expect(parseJson(Buffer.from(text), z.unknown())).toEqual({ ok: true, value: JSON.parse(text) });
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a manifest damaged anywhere gives a value or a problem with a position, never a crash", () => {
  fc.assert(
    fc.property(
      fc.nat(clean.length),
      fc.nat(8),
      fc.string({ unit: fc.constantFrom(...'{}[]",:/*\\\n0\0') }),
      (at, cut, junk) => {
        for (const problem of problems(Buffer.from(clean.slice(0, at) + junk + clean.slice(at + cut)))) {
          expect(problem.line).toBeGreaterThan(0);
          expect(problem.message).not.toContain("undefined");
        }
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test("a file's problems are one InputError that names the file, line and column", () => {
  const path = join(temporaryFolder({ "a.json": '{\n  "size": "3"\n}' }), "a.json");
  expect(() => readJson(path, z.object({ size: z.number() }))).toThrow(
    `${path}:2:3: "size" must be a number without quotes, not "3".`,
  );
});
