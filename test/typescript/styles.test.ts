import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/environment.js";
import { audit, expectSameAsPlainJavaScript } from "../support/predictors.js";
import { blockOf } from "../support/traces.js";

const sourceWith = (text) => ({ main: "predictor.ts", params: {}, files: new Map([["predictor.ts", text]]) });
const loopOfFive = blockOf(Array.from({ length: 2000 }, (_, i) => ({ pc: 0x80401000, taken: i % 5 !== 4 })));

test.each(["closure", "classes", "functional", "floating-point", "banks"])(
  "a predictor in the %s style compiles unchanged, and learns a loop",
  async (style) => {
    const source = sourceWith(readFileSync(new URL(`styles/${style}.ts`, import.meta.url), "utf8"));
    await expectSameAsPlainJavaScript(source);
    expect((await expectSameAsPlainJavaScript(source, loopOfFive)).mispredictions).toBeLessThan(40);
  },
);

test("the README's predictor passes the audit in 65,551 bits", async () => {
  const [, text] = /```ts\r?\n(.*?)```/s.exec(readFileSync(join(root, "README.md"), "utf8"));
  expect(await audit("", { files: { "predictor.ts": text }, limit: 65792 })).toMatchObject({ ok: true, bits: 65551 });
});
