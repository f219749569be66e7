import { execa } from "execa";
import { expect, test } from "vitest";
import { bundle } from "../../harness/sandbox/bundle.js";
import { instrument } from "../../harness/sandbox/instrument.js";
import { parseScript } from "../../harness/sandbox/syntax.js";
import { builtFile } from "../../harness/support/paths.js";

test("a setup stuck inside a built-in ends by itself when no parent is there to kill it", async () => {
  const files = new Map([["a.js", "export default new Array(4e9).indexOf(1);"]]);
  const script = await bundle({ files, main: "a.js", params: {} }, 1000);
  const request = { ...instrument(script.code, parseScript(script)), params: {}, declarations: 1, seconds: 3600 };
  const args = [builtFile("sandbox/child.js"), "16", "300"];
  const { stdout } = await execa(process.execPath, args, { input: JSON.stringify(request), reject: false });
  expect(JSON.parse(stdout).code).toBe("setup-timeout");
});
