import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBranches, resolveTraces } from "../../../harness/index.js";
import { exportTraces } from "../../../harness/traces/sets/export.js";
import { temporaryFolder } from "../../support/environment.js";
import { complete, csvOf } from "../../support/traces.js";
import { ENCODERS, encodeBt9, program, textOf } from "../encoders.js";
import { filesIn, read } from "../helpers.js";

const branches = program(20);
const setOf = (content: string | Buffer) => resolveTraces([temporaryFolder({ "one.txt": content })]);

test.each([
  ...Object.entries(ENCODERS).map(([format, encode]) => [format, encode(branches)] as const),
  ["conditional returns", encodeBt9(branches).toString().replace("RET+DIR+UCD", "RET+IND+CND")] as const,
])("a trace from %s is the same trace once exported as CSV", async (_, content) => {
  const trace = { ...(await read(content)), name: "one", category: undefined };
  const [path] = await exportTraces({ name: "set", traces: [trace] }, temporaryFolder(), { layout: "csv" });
  expect((await read(readFileSync(path))).digest).toBe(trace.digest);
});

test("two-column text holds the conditional branches, and replaces no file unasked", async () => {
  const [set, folder] = [await setOf(csvOf(branches)), temporaryFolder({ "one.txt": "mine" })];
  await expect(exportTraces(set, folder, { layout: "text" })).rejects.toThrow("--force");
  await exportTraces(set, folder, { layout: "text", force: true });
  const conditional = branches.filter(({ kind }) => kind === undefined);
  expect(readFileSync(join(folder, "one.txt"), "utf8")).toBe(textOf(conditional, ({ pc, bit }) => `0x${pc} ${bit}`));
});

test("no trace's name leads out of the folder, or onto another trace", async () => {
  const [trace] = (await setOf(csvOf(branches))).traces;
  const named = (...names: string[]) => ({ name: "set", traces: names.map((name) => ({ ...trace, name })) });
  const folder = temporaryFolder();
  await exportTraces(named("../up", "/root", "a/b"), join(folder, "out"), { layout: "csv" });
  expect(filesIn(folder)).toEqual(["_./up", "_/root", "a/b"].map((name) => join("out", `${name}.csv`)));
  await expect(exportTraces(named("x", "X"), folder, { layout: "csv" })).rejects.toThrow("Two traces");
});

test("the library reads every branch in order", async () => {
  const [trace] = (await setOf(csvOf(branches))).traces;
  expect([...readBranches(trace)]).toEqual(
    branches.map(complete).map(({ kind, ...branch }) => ({
      ...branch,
      conditional: kind === "conditional",
      indirect: /indirect|return/.test(kind),
      call: /call/.test(kind),
      return: kind === "return",
    })),
  );
});
