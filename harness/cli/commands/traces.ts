import { existsSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { type Command, Option } from "commander";
import { publicSetIsLocal } from "../../results/public-set.js";
import { loadCompetition } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import { shellWord } from "../../support/escape.js";
import { plural } from "../../support/numbers.js";
import type { Progress } from "../../support/progress.js";
import { plainText } from "../../support/terminal.js";
import { PACK_EXTENSION, type ResolveOptions, resolveTraces, writePack } from "../../traces/index.js";
import { describeTraces, listSets } from "../../traces/sets/describe.js";
import { type ExportLayout, exportTraces, traceAsText } from "../../traces/sets/export.js";
import { checkSetName, importTraces } from "../../traces/sets/import.js";
import { collect, wholeNumber } from "../options.js";
import { print, printJson } from "../output/print.js";
import { formatDetails, formatImported, formatSets } from "../output/traces.js";
import { interruption, resolveOptions, withProgress } from "../running.js";
import { define as defineRecord } from "./record.js";

interface Flags {
  format?: string;
  jobs?: number;
  json?: boolean;
  name?: string;
  force?: boolean;
  out?: string;
  mirror?: string[];
  timeout?: number;
  as?: ExportLayout;
}

function libraryOptions(flags: Flags, progress: Progress, verb = "converting"): ResolveOptions {
  return {
    ...resolveOptions(flags, progress, interruption()),
    root: loadCompetition().root,
    onProgress: ({ done, total, name }) => progress.update(`${verb} ${name}`, done, total),
  };
}

function list(flags: Flags): void {
  const sets = listSets({ root: loadCompetition().root });
  if (flags.json) printJson({ sets });
  else print(formatSets(sets));
}

async function info(specs: string[], flags: Flags): Promise<void> {
  const set = await withProgress((progress) =>
    describeTraces(specs, { ...libraryOptions(flags, progress), onNote: undefined }),
  );
  if (flags.json) printJson(set);
  else print(formatDetails(set));
}

async function importFiles(paths: string[], flags: Flags): Promise<void> {
  const { name, force } = flags;
  print(
    formatImported(
      await withProgress((progress) => importTraces(paths, { ...libraryOptions(flags, progress), name, force })),
    ),
  );
}

async function fetchSets(names: string[], flags: Flags): Promise<void> {
  const competition = loadCompetition();
  const { public: own } = competition.rules.sets;
  if (names.length === 0 && publicSetIsLocal(competition)) {
    print(plainText(`The competition's traces are in ${own}, so there is nothing to fetch.`));
    return;
  }
  const { fetchTraces } = await import("../../traces/fetch/fetch.js");
  for (const name of names.length > 0 ? names : [own]) {
    const { traces, fetched } = await withProgress((progress) =>
      fetchTraces(name, {
        ...libraryOptions(flags, progress, "fetching"),
        mirrors: flags.mirror,
        timeoutSeconds: flags.timeout,
      }),
    );
    const how = fetched === 0 ? "already here" : `${fetched} downloaded and verified`;
    print(`${name}: ${plural(traces.length, "trace")}, ${how}. Use them with: cbp run --traces ${name}`);
  }
}

async function pack(specs: string[], flags: Flags): Promise<void> {
  if (flags.name !== undefined) checkSetName(flags.name);
  await withProgress(async (progress) => {
    const options = libraryOptions(flags, progress);
    const set = await resolveTraces(specs, options);
    const name = flags.name ?? set.name;
    const path = flags.out ?? name + PACK_EXTENSION;
    if (existsSync(path) && !flags.force)
      throw new InputError(`${path} exists. Name another file with --out, or replace it with --force.`);
    await writePack({ ...set, name }, path, options);
    progress.close();
    print(
      plainText(
        `Wrote ${path}: ${plural(set.traces.length, "trace")}. Use it with: cbp run --traces ${shellWord(path)}`,
      ),
    );
  });
}

async function exportSet(specs: string[], { as: layout = "csv", force, out, ...flags }: Flags): Promise<void> {
  const set = await withProgress((progress) => resolveTraces(specs, libraryOptions(flags, progress)));
  const signal = interruption();
  if (out === "-") {
    if (set.traces.length > 1)
      throw new InputError(
        `--out - prints one trace, and ${set.name} has ${set.traces.length}. Name a folder instead.`,
      );
    return pipeline(traceAsText(set.traces[0], layout), process.stdout, { signal, end: false });
  }
  const folder = out ?? `${set.name.replace(/[^\p{L}\p{N}+-]+/gu, "-")}-${layout}`;
  const paths = await withProgress((progress) => {
    const { onProgress } = libraryOptions(flags, progress, "writing");
    return exportTraces(set, folder, { layout, force, signal, onProgress });
  });
  print(plainText(`Wrote ${paths.length === 1 ? paths[0] : `${plural(paths.length, "trace")} in ${folder}`}.`));
}

function converting(command: Command): Command {
  return command
    .option("--format <format>", "read trace files as this format, instead of recognising it")
    .option("-j, --jobs <n>", "files to convert at once (default: one for each core)", wholeNumber("--jobs"));
}

export function define(command: Command): void {
  command.enablePositionalOptions();
  command
    .command("list")
    .description("show the named sets, and which are on this machine")
    .option("--json", "print JSON")
    .action(list);
  converting(command.command("info"))
    .description("show the counts of each trace, and how its file was read")
    .argument("<set|folder|file...>")
    .option("--json", "print JSON")
    .action(info);
  command
    .command("fetch")
    .description("download a set, such as cbp1 or cbp2, and verify it")
    .argument("[set...]", "by default, the competition's public set")
    .option("--mirror <url>", "download from this folder instead of the set's mirrors; may be repeated", collect)
    .option("--timeout <seconds>", "how long a server may stay silent (default: 30)", wholeNumber("--timeout"))
    .option("-j, --jobs <n>", "traces at once (default: one for each core, up to 6)", wholeNumber("--jobs"))
    .action(fetchSets);
  converting(command.command("import"))
    .description("convert files, folders, archives or packs, and give them a name")
    .argument("<path...>")
    .option("--name <name>", "the set's name (default: that of the folder, file or pack)")
    .option("--force", "replace other traces imported under that name")
    .action(importFiles);
  converting(command.command("pack"))
    .description("write a set as one file, to hand out or keep hidden")
    .argument("<set|folder|file...>")
    .option("-o, --out <file>", `the file to write (default: <name>${PACK_EXTENSION})`)
    .option("--name <name>", "the set's name inside the pack")
    .option("--force", "replace the file if it exists")
    .action(pack);
  converting(command.command("export"))
    .description("write a set as text, a file for each trace, to feed a tool of your own")
    .argument("<set|folder|file...>")
    .addOption(
      new Option("--as <layout>", "csv has every field; text has the pc and outcome of conditional branches")
        .choices(["csv", "text"])
        .default("csv"),
    )
    .option("-o, --out <folder>", "where to write (default: <name>-<layout>); - prints a single trace")
    .option("--force", "replace files that exist")
    .action(exportSet);
  defineRecord(command.command("record"));
}
