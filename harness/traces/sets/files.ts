/** The set that a file, a folder, an archive or a pipe holds. */

import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { measureOf } from "../../ranking/measure.js";
import { InputError } from "../../support/errors.js";
import { RECORD_WORDS } from "../block.js";
import { isKeptLikeOutput, namedLikeOutputs } from "../convert/bystanders.js";
import { type ConvertOptions, convertAll } from "../convert/convert-all.js";
import { notePathFor } from "../convert/count-note.js";
import { categoryOf, compareNames, distinctNames, stemOf, withoutRepeats } from "../convert/names.js";
import { isPipe, isStandardInput, savePipe } from "../convert/pipe.js";
import {
  type Conversion,
  type ConvertedTrace,
  fileSource,
  listFolder,
  type PassedOver,
  type Source,
} from "../convert/source.js";
import type { Store } from "../store/store.js";
import { readBlocks } from "../store/trace-file.js";
import type { TraceSet } from "../trace.js";
import { describePassedOver } from "./remarks.js";

type FileOptions = ConvertOptions & { format?: string | undefined };

/** A trace, the path whose folders can tell it from a namesake, and the path that the user would know it by. */
export type HeldTrace = ConvertedTrace & { origin: string; file: string };

export interface FilesFound {
  /** As the user gave it. */
  path: string;
  set: TraceSet;
  held: HeldTrace[];
  passedOver: PassedOver[];
}

type Holdings = Pick<FilesFound, "held" | "passedOver">;

function heldIn({ traces }: Conversion, name: string, place: string): HeldTrace[] {
  return traces.map((trace) => ({
    ...trace,
    origin: trace.member ? `${stemOf(name)}/${trace.member}` : name,
    file: [place, trace.member].filter(Boolean).join("/"),
  }));
}

async function openFolder(folder: string, store: Store, options: FileOptions): Promise<Holdings> {
  const { files, passedOver } = listFolder(folder);
  const outputs = namedLikeOutputs(files);
  const sources = files.map(
    (file): Source => ({
      ...fileSource(join(folder, file), options.format),
      optional: true,
      likeOutput: outputs.has(file),
    }),
  );
  const conversions = await convertAll(sources, store, options);
  const counted = sources.filter(
    (source, index) => (source.instructions || source.noteProblem) && conversions[index].traces.length > 0,
  );
  const usedNotes = new Set(counted.map(({ path }) => notePathFor(path)));
  for (const [index, { traces, passedOver: others = [] }] of conversions.entries()) {
    if (usedNotes.has(sources[index].path)) continue;
    const isIdleArchive = traces.length === 0 && others.every(({ file, mayBeTrace }) => file && !mayBeTrace);
    if (isIdleArchive) passedOver.push({ file: files[index], reason: "an archive without traces" });
    else
      passedOver.push(
        ...others.map((other) => ({ ...other, file: [files[index], other.file].filter(Boolean).join("/") })),
      );
  }
  return {
    held: conversions.flatMap((conversion, index) => heldIn(conversion, files[index], files[index])),
    passedOver,
  };
}

async function convertFile(path: string, store: Store, options: FileOptions): Promise<Conversion> {
  if (!isPipe(path)) return (await convertAll([fileSource(path, options.format)], store, options))[0];
  return store.withDrafts(async (drafts) => {
    const source = { path: join(drafts, "pipe"), format: options.format, label: path };
    await savePipe(path, source.path, options.signal);
    return (await convertAll([source], store, options))[0];
  });
}

/** A hash of the order in which a trace's branches ran, whatever their outcomes. */
function pathThrough(trace: { path: string }): string {
  const hash = createHash("sha256");
  for (const { records, ids } of readBlocks(trace))
    hash.update(Uint32Array.from(ids, (id) => records[id * RECORD_WORDS]));
  return hash.digest("hex");
}

/** Other outcomes would have led to other branches, so a file that follows a trace's path holds predictions for it. */
function withoutPredictions({ held, passedOver }: Holdings, store: Store): Holdings {
  const outputs = namedLikeOutputs(held.map(({ file }) => file));
  const inputs = held.filter(({ file }) => !outputs.has(file) && !isKeptLikeOutput(file));
  const predictions = held.flatMap((output) => {
    if (output.name !== undefined || output.reading?.format.startsWith("text") !== true || inputs.includes(output))
      return [];
    const predicted = store.get(output.digest);
    const input = inputs.find(({ digest }) => {
      const trace = store.get(digest);
      return (
        digest !== output.digest &&
        trace.branches === predicted.branches &&
        pathThrough(trace) === pathThrough(predicted)
      );
    });
    return input ? [{ file: output.file, reason: `a simulator's predictions for ${input.file}` }] : [];
  });
  return {
    held: held.filter(({ file }) => !predictions.some((output) => output.file === file)),
    passedOver: [...passedOver, ...predictions].sort((first, second) => compareNames(first.file, second.file)),
  };
}

export async function openFiles(path: string, store: Store, options: FileOptions): Promise<FilesFound> {
  const isFolder = !isStandardInput(path) && statSync(path).isDirectory();
  const fileName = isStandardInput(path) ? "stdin" : basename(resolve(path));
  const conversion = isFolder ? undefined : await convertFile(path, store, options);
  const holdings = conversion
    ? { held: heldIn(conversion, fileName, ""), passedOver: conversion.passedOver ?? [] }
    : await openFolder(path, store, options);
  const { held, passedOver } = withoutPredictions(holdings, store);
  if (held.length === 0) {
    const { warnings, notes } = describePassedOver(path, passedOver);
    const problem = `${path} holds no traces. The formats that can be read are in docs/trace-formats.md.`;
    throw new InputError([problem, ...warnings, ...notes].join("\n"));
  }

  const unique = withoutRepeats(held, ({ name, origin }) => name ?? stemOf(basename(origin)));
  const names = distinctNames(unique.map(({ origin }) => origin));
  const traces = unique.map(({ name, category, digest, weight, positions }, index) => ({
    name: name ?? names[index],
    category: name === undefined ? categoryOf(names[index]) : category,
    ...store.get(digest),
    ...store.positionsNamed(positions),
    ...measureOf({ weight }),
  }));
  if (!conversion?.setName) traces.sort((first, second) => compareNames(first.name, second.name));
  const name = conversion?.setName ?? (isFolder ? fileName : stemOf(fileName));
  return { path, set: { name, traces }, held: unique, passedOver };
}
