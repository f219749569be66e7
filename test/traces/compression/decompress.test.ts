import { createHash } from "node:crypto";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bunzip2 } from "../../../harness/traces/compression/bzip2.js";
import { decompress } from "../../../harness/traces/compression/decompress.js";
import { temporaryFolder } from "../../support/environment.js";
import { compress, hasCompressors } from "../helpers.js";

const unpack = (bytes: Uint8Array) => buffer(decompress(join(temporaryFolder({ file: bytes }), "file")));
const noise = (length: number) => createHash("shake256", { outputLength: length }).digest();
const text = Buffer.from(noise(150_000).toString("hex"));

describe.skipIf(!hasCompressors)("compression", () => {
  describe.each(["gzip", "bzip2", "xz", "zstd"])("%s", (tool) => {
    test("is undone", async () => {
      expect((await unpack(compress(tool, text))).equals(text)).toBe(true);
    });

    test("of several streams, as parallel compressors write, gives all of them", async () => {
      const streams = [text, "", "middle", text].map((part) => compress(tool, part));
      expect((await unpack(Buffer.concat(streams))).toString()).toBe(`${text}middle${text}`);
    });

    test("cut anywhere is an error", async () => {
      const packed = compress(tool, text);
      for (const length of [8, 20, packed.length >> 1, packed.length - 12, packed.length - 4, packed.length - 1]) {
        await expect(unpack(packed.subarray(0, length))).rejects.toThrow(
          new RegExp(`its ${tool} data is (cut short|damaged)`),
        );
      }
    });

    test("with a wrong bit is an error", async () => {
      const packed = compress(tool, text);
      packed[packed.length >> 1] ^= 4;
      await expect(unpack(packed)).rejects.toThrow(new RegExp(`its ${tool} data is .*damaged`));
    });
  });

  test.each([
    ["more than the look-ahead", noise(2_700_000), "-9"],
    ["small blocks", text, "-1"],
    ["one byte repeated past an output chunk", Buffer.alloc(3_000_000, 7), "-9"],
    ["an exact period", Buffer.alloc(300_000, "abc"), "-9"],
  ])("bzip2 decodes %s", async (_, input, level) => {
    expect((await unpack(compress("bzip2", input, level))).equals(input)).toBe(true);
  });

  test("bzip2 decodes any mixture of runs", () => {
    const run = fc.tuple(fc.constantFrom(0, 1, 4, 97, 255), fc.constantFrom(1, 2, 3, 4, 5, 255, 259, 260, 1000));
    const property = fc.property(fc.array(run, { maxLength: 600, size: "max" }), (runs) => {
      const input = Buffer.concat(runs.map(([byte, length]) => Buffer.alloc(length, byte)));
      return Buffer.concat([...bunzip2([compress("bzip2", input)])]).equals(input);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("xz streams may have padding between them, but nothing else after them", async () => {
    const [first, second] = ["first ", "second"].map((part) => compress("xz", part));
    expect((await unpack(Buffer.concat([first, Buffer.alloc(8), second, Buffer.alloc(4)]))).toString()).toBe(
      "first second",
    );
    await expect(unpack(Buffer.concat([first, second.subarray(0, 3)]))).rejects.toThrow("its xz data is cut short");
  });
});
