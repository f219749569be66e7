import { statSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { streamAtomically, writeAtomically } from "../../harness/support/atomic-write.js";
import { writeFailure } from "../../harness/support/disk-errors.js";
import { filesIn, ownCache } from "../traces/helpers.js";
import { temporaryFolder } from "./environment.js";

const failure = (code: string, more = {}) => Object.assign(new Error(code), { code, syscall: "write", ...more });
const messageOf = (path: string, error: Error) => (writeFailure(path, error) as Error).message;

test("a full disk names the file, and speaks of the cache only if the file is in it", () => {
  const cache = ownCache();
  expect(messageOf(`${cache}-grades.csv`, failure("ENOSPC"))).toBe(
    `Cannot write ${cache}-grades.csv: the disk is full. Make room, or write it somewhere else.`,
  );
  expect(messageOf(join(cache, "results/a"), failure("EROFS"))).toMatch(
    /the cache .*: the disk is read-only.*CBP_CACHE/,
  );
});

test("a folder that cannot be made is reported with the true cause, which Node gives as ENOENT", () => {
  const folder = temporaryFolder();
  const path = join(folder, "n".repeat(300), "deeper");
  expect(messageOf(path, failure("ENOENT", { syscall: "mkdir", path }))).toContain("its name is too long");
});

test("a failed write leaves the old file and no draft", async () => {
  const folder = temporaryFolder({ "old.csv": "old" });
  expect(() => writeAtomically(join(folder, "old.csv/new.csv"), "")).toThrow(/new\.csv: part of the path is a file/);
  function* failing() {
    yield "half";
    throw failure("ENOSPC");
  }
  await expect(streamAtomically(join(folder, "old.csv"), failing())).rejects.toThrow("old.csv: the disk is full");
  expect([filesIn(folder), statSync(join(folder, "old.csv")).size]).toEqual([["old.csv"], 3]);
});

test.skipIf(process.platform === "win32")("a pipe is written to, and not replaced", async () => {
  const pipe = join(temporaryFolder(), "pipe");
  await execa("mkfifo", [pipe]);
  const reader = execa("cat", [pipe]);
  writeAtomically(pipe, "grades");
  expect([(await reader).stdout, statSync(pipe).isFIFO()]).toEqual(["grades", true]);
});
