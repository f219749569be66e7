import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { competitionFolder, entryFiles, patternTrace } from "../support/entries.js";
import { cbp } from "../support/environment.js";

test("the board and the grades use the competition's own folder, whatever else has that name", async () => {
  const folder = competitionFolder({
    ...entryFiles("mine"),
    "course/a.csv": patternTrace("TTTN", 100),
    "elsewhere/course/a.csv": patternTrace("TTN", 200),
  });
  const file = join(folder, "rules/competition.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), sets: { public: "course" } }));
  const options = { cwd: join(folder, "elsewhere"), env: { CBP_CACHE: join(folder, "cache") } };
  expect((await cbp(["traces", "import", "course"], options)).exitCode).toBe(0);

  const board = JSON.parse((await cbp(["leaderboard", "mine", "--json"], options)).stdout);
  const [header, row] = (await cbp(["grade"], options)).stdout.split("\r\n").map((line) => line.split(","));
  expect(board.entries.find(({ id }) => id === "mine").mpki).toBe(25);
  expect(row[header.indexOf("mpki")]).toBe("25");
});
