import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newKey, sealFile, unsealFile } from "../../../harness/competition/hidden/seal.js";
import { temporaryFolder } from "../../support/environment.js";

const secret = "the hidden traces ".repeat(10_000);

async function sealed() {
  const folder = temporaryFolder({ clear: secret });
  const [path, opened, key] = [join(folder, "sealed"), join(folder, "opened"), newKey()];
  await sealFile(join(folder, "clear"), path, key);
  return { folder, path, opened, key };
}

test("a sealed file shows nothing of its content, and opens with its key even if a line break was pasted along", async () => {
  const { path, opened, key } = await sealed();
  expect(readFileSync(path).includes("hidden")).toBe(false);
  await unsealFile(path, opened, `${key}\n`);
  expect(readFileSync(opened, "utf8")).toBe(secret);
});

const flipped = (at) => (bytes) => bytes.with(at, bytes.at(at) ^ 1);

test.each([
  ["another key", (bytes) => bytes, /key does not open/, newKey()],
  ["a changed salt", flipped(12), /key does not open/],
  ["a changed byte", flipped(5000), /key does not open/],
  ["a changed tag", flipped(-1), /key does not open/],
  ["a cut end", (bytes) => bytes.subarray(0, 9000), /key does not open/],
  ["a newer version", (bytes) => bytes.with(8, 2), /newer cbp-harness/],
  ["another kind of file", () => Buffer.from(secret), /not a sealed pack/],
  ["an empty file", () => Buffer.alloc(0), /not a sealed pack/],
])("%s is refused, and leaves nothing in the clear", async (_, change, message, otherKey) => {
  const { folder, path, opened, key } = await sealed();
  writeFileSync(path, change(readFileSync(path)));
  await expect(unsealFile(path, opened, otherKey ?? key)).rejects.toThrow(message);
  expect(readdirSync(folder).sort()).toEqual(["clear", "sealed"]);
});
