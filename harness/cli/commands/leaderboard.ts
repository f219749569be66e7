import { join, relative, resolve } from "node:path";
import type { Command } from "commander";
import type { Board } from "../../board/board.js";
import { boardAsJson } from "../../board/exports.js";
import { publicPart } from "../../board/public-part.js";
import { defaultSiteFolder } from "../../board/publish.js";
import { serveSite } from "../../board/serve.js";
import { checkSiteFolder } from "../../board/site/write-site.js";
import { updateBoard } from "../../board/update.js";
import { describeRefusal } from "../../board/wording.js";
import { formatScore } from "../../ranking/metric.js";
import type { Collected } from "../../results/collect.js";
import { loadCompetition } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import type { Progress } from "../../support/progress.js";
import { formatTable } from "../../support/table.js";
import { plainText } from "../../support/terminal.js";
import type { TraceSet } from "../../traces/trace.js";
import { addTraceOptions, type TraceFlags } from "../options.js";
import { print, printJson, say } from "../output/print.js";
import { interruption, resolveOptions, runOptions, withProgress } from "../running.js";

interface Flags extends TraceFlags {
  simulate: boolean;
  recheck?: boolean;
  hidden?: boolean;
  early?: boolean;
  out?: string;
  serve?: boolean;
  port?: number;
  json?: boolean;
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 65536) return Number(text);
  throw new InputError(`--port needs a number from 0 to 65535, not "${text}".`);
}

function checkFlags(names: readonly string[], flags: Flags): void {
  if (flags.early && !flags.hidden) throw new InputError("--early is for the hidden set. Add --hidden.");
  if (flags.port !== undefined && !flags.serve) throw new InputError("--port is for serving. Add --serve.");
  if (!flags.simulate && (names.length > 0 || flags.cache === false)) {
    throw new InputError("--no-simulate cannot go with --no-cache or with entries to simulate. Leave one out.");
  }
}

function reportWork({ results, simulated, waiting, outdated }: Collected, progress: Progress): void {
  const list = (ids: string[]): string => (ids.length > 8 ? plural(ids.length, "entry") : ids.join(", "));
  progress.note(`${results.name}: simulated ${list(simulated) || "nothing"}.`);
  const earlier = outdated.filter(({ status }) => status === "scored").map(({ id }) => id);
  const absent = waiting.filter((id) => !earlier.includes(id));
  if (earlier.length > 0)
    progress.note(`${results.name}: shown with an earlier score until simulated again: ${list(earlier)}.`);
  if (absent.length > 0) progress.note(`${results.name}: not scored yet, and so left out: ${list(absent)}.`);
}

function summary(board: Board, root: string, site: string): string {
  const right = (title: string) => ({ title, align: "right" as const });
  const leaders = formatTable(
    [{ title: "Track" }, right("Entries"), { title: "Leader" }, right(board.metric.title)],
    board.tracks.map(({ name, standings }) => {
      const leader = standings[0]?.entry;
      return [name, String(standings.length), leader?.id ?? "-", leader ? formatScore(leader.score) : "-"];
    }),
  );
  const unranked = board.unranked.map((entry) => `Not ranked: ${entry.id} (${entry.status}) ${describeRefusal(entry)}`);
  const near = (path: string): string => (relative(".", path).startsWith("..") ? path : relative(".", path) || ".");
  const written = `Wrote ${near(join(root, "leaderboard", "README.md"))}, and the site with JSON and CSV in ${near(site)}`;
  return [leaders, "", ...[...unranked, written].map(plainText)].join("\n");
}

export function define(command: Command): void {
  addTraceOptions(command.argument("[entry...]", "simulate only these; the board still shows all that are known"))
    .option("--no-simulate", "build from stored and cached results alone")
    .option("--recheck", "audit every entry again, and retry those that failed")
    .option("--hidden", "also score the hidden set; its key comes from CBP_HIDDEN_KEY")
    .option("--early", "allow --hidden before the deadline")
    .option("--out <folder>", "where the site goes (default: leaderboard/site)")
    .option("--serve", "then serve the site to this machine, until Ctrl-C")
    .option("--port <port>", "the port for --serve (default: 4040, or any free one)", parsePort)
    .option("--json", "print the board as JSON");
  const traces = command.options.find((option) => option.long === "--traces");
  if (traces) traces.description = "the traces; may be repeated (default: the public set of the rules)";
  command.action(async (names: string[], flags: Flags) => {
    checkFlags(names, flags);
    const competition = loadCompetition();
    const site = flags.out ? resolve(flags.out) : defaultSiteFolder(competition.root);
    checkSiteFolder(site);
    const signal = interruption();
    const board = await withProgress((progress) => {
      const resolving = resolveOptions(flags, progress, signal);
      const openHiddenSet = async (): Promise<TraceSet> => {
        const hiddenSets = await import("../../competition/hidden/hidden-set.js");
        return hiddenSets.openHiddenSet(competition, { ...resolving, early: flags.early });
      };
      return updateBoard(competition, {
        ...runOptions(flags, competition, progress, signal),
        traces: flags.traces,
        resolving,
        simulate: !flags.simulate ? "none" : names.length > 0 ? names : "all",
        recheck: flags.recheck,
        openHiddenSet: flags.hidden ? openHiddenSet : undefined,
        siteFolder: site,
        onCollected: (collected) => reportWork(collected, progress),
      });
    });
    for (const clash of board.clashes ?? []) say(`warning: ${plainText(clash)}`);
    if (flags.json) printJson(boardAsJson(publicPart(board)));
    else print(summary(board, competition.root, site));
    if (!flags.serve || signal.aborted) return;
    const server = await serveSite(site, flags.port);
    signal.addEventListener("abort", server.close);
    process.stderr.write(`Serving ${server.url} until Ctrl-C\n`);
  });
}
