import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { cbp } from "./environment.js";

/** Runs `cbp` in `folder`, with a cache of its own there. A command that outlives its test is killed. */
export function cbpIn(folder: string, ...args: string[]) {
  const command = cbp(args, { cwd: folder, env: { CBP_CACHE: join(folder, "cache"), NO_COLOR: "1" } });
  onTestFinished(() => void command.kill("SIGKILL"));
  return command;
}

/** The ids of the live simulation processes that process `parent` started, even if it has ended. */
export function simulatorsOf(parent: number | undefined) {
  return execFileSync("ps", ["-A", "-ww", "-o", "pid=,args="], { encoding: "utf8" })
    .split("\n")
    .filter((line) => line.trimEnd().endsWith(`worker.js ${parent}`))
    .map((line) => Number.parseInt(line, 10));
}

export function filesIn(folder: string) {
  if (!existsSync(folder)) return [];
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

export function eventually(check: () => void) {
  return vi.waitFor(check, { timeout: 90_000, interval: 150 });
}

/** The files of the counts in a competition's cache. `taken/` holds facts about the traces, and no results. */
export function storedCounts(folder: string) {
  return filesIn(join(folder, "cache/results")).filter((path) => basename(dirname(path)) !== "taken");
}
