import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { competitionFolder } from "../support/entries.js";
import { cbp, root } from "../support/environment.js";

const page = readFileSync(join(root, "docs/tutorial.md"), "utf8").replaceAll("\r\n", "\n");
const blocks = [...page.matchAll(/^```(\w+)\n(.*?)\n```$/gms)].map(([, language, text]) => ({ language, text }));
const squeezed = (text) => text.replace(/\s+/g, " ").trim();

test("the tutorial's code runs, prints what the page shows, and ends by beating gshare within the budget", async () => {
  const cwd = competitionFolder();
  const file = join(cwd, "submissions/my-predictor/predictor.ts");
  let printed = "";
  for (const { language, text } of blocks) {
    if (language === "ts") writeFileSync(file, text);
    if (language === "diff") {
      const [before, after] = text.split("\n").map((line) => line.slice(1));
      expect(readFileSync(file, "utf8")).toContain(before);
      writeFileSync(file, readFileSync(file, "utf8").replace(before, after));
    }
    if (language === "text") for (const line of text.split("\n")) expect(printed).toContain(squeezed(line));
    if (language !== "sh") continue;
    printed = "";
    for (const command of text.split("\n")) {
      const { exitCode, stdout, stderr } = await cbp(command.split(" ").slice(2), { cwd, env: { NO_COLOR: "1" } });
      expect(exitCode, `${command}\n${stdout}\n${stderr}`).toBe(0);
      printed += squeezed(stdout);
    }
  }
  const [mine, gshare] = await Promise.all(
    ["my-predictor", "gshare"].map(
      async (id) => JSON.parse((await cbp(["run", id, "--json"], { cwd })).stdout).entries[0],
    ),
  );
  expect(mine.warnings).toEqual([]);
  expect(mine.mpki).toBeLessThan(gshare.mpki);
  expect(mine.bits).toBeLessThan(gshare.bits);
}, 600_000);
