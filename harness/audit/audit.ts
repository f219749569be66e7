import { entryLimit, entryProblem, entryWorkLimit } from "../entries/eligibility.js";
import type { Entry } from "../entries/entry.js";
import type { EntrySource } from "../entries/source.js";
import type { Observing } from "../program/reports.js";
import type { Rules } from "../rules/schema.js";
import { EntryError } from "../support/errors.js";
import { startSetupProcess } from "../typescript/setup/process.js";
import { cacheAudit, readCachedAudit } from "./cache.js";
import type { Audit, AuditReport, AuditSettings } from "./report.js";
import { refusal } from "./report.js";
import { BACKSTOP, compileInThread, warmCompiler } from "./threads.js";

export interface AuditOptions {
  /** Compile a slower program for the analyses. */
  observe?: Observing;
  /** See `AuditSettings`. */
  allowStrays?: boolean;
  /** `use` reads and fills the cache of programs, and `refill` only fills it. By default it is left alone. */
  cache?: "use" | "refill" | undefined;
}

/** Bundles the source, runs its setup in the sandbox, and has a thread compile it and count its bits. */
async function runStages(source: EntrySource, settings: AuditSettings): Promise<Audit> {
  const { limits, limit } = settings;
  // The sandbox and the compiler boot while the bundler loads.
  const setupProcess = startSetupProcess(limits);
  warmCompiler();
  try {
    const { setUpSource } = await import("../typescript/set-up-source.js");
    const { script, snapshot, compressedBytes } = await setUpSource(source, limits, setupProcess);
    const audit = await compileInThread({
      source,
      code: script.code,
      sourceMap: script.sourceMap,
      snapshot,
      compressedBytes,
      settings,
    });
    const message = `Compiling took over ${BACKSTOP.seconds} s or ${BACKSTOP.megabytes} MB. Use loops in place of repeated calls.`;
    return audit ?? refusal({ code: "compile-timeout", message, ...script.start() }, limit);
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    return refusal(error.finding, limit);
  } finally {
    await setupProcess.close();
  }
}

/** The one way from an entry to its verdict and its program. An entry's fault is a finding, and never throws. */
export async function auditAndCompile(entry: Entry, rules: Rules, options: AuditOptions = {}): Promise<Audit> {
  const limit = entryLimit(entry, rules);
  const problem = entryProblem(entry, rules);
  if (problem) return refusal(problem, limit);
  const settings: AuditSettings = {
    limits: rules.limits,
    limit,
    workLimit: entryWorkLimit(entry, rules),
    observe: options.observe ?? false,
    allowStrays: options.allowStrays,
  };
  const cached = options.cache === "use" ? readCachedAudit(entry.digest, settings) : undefined;
  if (cached) return cached;
  const audit = await runStages(entry.source, settings);
  if (options.cache) cacheAudit(entry.digest, settings, audit);
  return audit;
}

/**
 * Runs the entry's setup in the sandbox, compiles it, and counts its bits against its track. It needs no trace.
 * An entry's fault does not throw: the report is not `ok`, and has findings.
 */
export async function auditEntry(entry: Entry, rules: Rules): Promise<AuditReport> {
  const { program: _, ...report } = await auditAndCompile(entry, rules);
  return report;
}
