import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { fenceFlags } from "../../../harness/simulate/process/fence.js";
import { temporaryFolder } from "../../support/environment.js";

test("a simulation process can read traces, and nothing else; it cannot write or start anything", async () => {
  const folder = temporaryFolder({ "traces, mine/a.cbpt": "trace", "secret.txt": "secret" });
  const script = `
    const fs = require("fs");
    const attempts = [
      () => fs.readFileSync(process.argv[1], "utf8"),
      () => fs.readFileSync(process.argv[2], "utf8"),
      () => fs.writeFileSync(process.argv[1], ""),
      () => require("child_process").execFileSync(process.execPath, ["--version"]),
      () => new (require("worker_threads").Worker)("", { eval: true }),
    ];
    for (const attempt of attempts) try { console.log(attempt()) } catch (error) { console.log(error.code) }`;
  const paths = [join(folder, "traces, mine/a.cbpt"), join(folder, "secret.txt")];
  const { stdout } = await execa(process.execPath, [
    ...fenceFlags([join(folder, "traces, mine")]),
    "-e",
    script,
    ...paths,
  ]);
  expect(stdout.split("\n")).toEqual(["trace", ...Array(4).fill("ERR_ACCESS_DENIED")]);
});
