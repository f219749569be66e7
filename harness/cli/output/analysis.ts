import { statSync } from "node:fs";
import type { Command } from "commander";
import { UnusableEntryError } from "../../analysis/observe.js";
import { type Report, reportAsHtml, reportAsText } from "../../analysis/reports/report.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { plainText } from "../../support/terminal.js";
import { formatFindings } from "./findings.js";
import { print, printJson } from "./print.js";

export interface OutputFlags {
  json?: boolean;
  html?: string | true;
}

/** The name must end in .html, so that `--html my-entry.ts` cannot overwrite a predictor. */
function pageName(path: string): string {
  if (!/\.html?$/i.test(path)) throw new InputError(`--html needs a file name that ends in .html, not "${path}".`);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${path} is a folder. Give --html a file name.`);
  }
  return path;
}

export function addOutputOptions(command: Command): Command {
  return command
    .option("--json", "print everything as JSON")
    .option("--html [file]", `also write a page with plots (default: ${command.name()}.html)`, pageName);
}

export function parseTop(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InputError(`--top needs a whole number from 0 up, not "${text}".`);
}

/** Prints an analysis as the flags ask, or the findings of an entry that could not be analysed. */
export async function present<Result>(
  command: Command,
  analysis: Promise<Result>,
  describe: (result: Result) => Report,
): Promise<void> {
  const { json, html } = command.opts<OutputFlags>();
  let result: Result;
  try {
    result = await analysis;
  } catch (error) {
    if (!(error instanceof UnusableEntryError)) throw error;
    const { entry, findings } = error;
    if (json) printJson({ id: entry.id, ok: false, findings });
    else print(formatFindings(`${entry.id} cannot be analysed`, entry, findings));
    process.exitCode = 1;
    return;
  }
  if (json) printJson(result);
  else print(reportAsText(describe(result)));
  if (!html) return;
  const path = html === true ? `${command.name()}.html` : html;
  writeAtomically(path, reportAsHtml(describe(result)));
  process.stderr.write(`Wrote ${plainText(path)}\n`);
}
