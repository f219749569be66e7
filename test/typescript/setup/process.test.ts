import { execa } from "execa";
import { expect, test } from "vitest";
import { builtFile } from "../../../harness/support/paths.js";
import { bundle } from "../../../harness/typescript/bundle.js";
import { instrument } from "../../../harness/typescript/setup/instrument.js";
import { parseScript } from "../../../harness/typescript/syntax.js";

test("a setup stuck inside a built-in ends by itself when no parent is there to kill it", async () => {
  const files = new Map([["a.js", "export default new Array(4e9).indexOf(1);"]]);
  const script = await bundle({ files, main: "a.js", params: {} }, 1000);
  const request = { ...instrument(script.code, parseScript(script)), params: {}, declarations: 1, seconds: 0.2 };
  // The timeout only clears up after a failure.
  const options = { input: JSON.stringify(request), reject: false, timeout: 120_000 };
  const { failed, timedOut, stdout } = await execa(
    process.execPath,
    [builtFile("typescript/setup/child.js"), "16"],
    options,
  );
  expect({ failed, timedOut, stdout }).toEqual({
    failed: true,
    timedOut: false,
    stdout: expect.stringContaining("setup-timeout"),
  });
});
