import { bundle } from "../sandbox/bundle.js";
import type { SetupProcess } from "../sandbox/process.js";
import { openSandbox } from "../sandbox/setup.js";
import type { EntrySource } from "../sandbox/source.js";
import { parseScript } from "../sandbox/syntax.js";
import { EntryError } from "../support/errors.js";
import { BACKSTOP, judgeApart, prepareJudge } from "./judges.js";
import { type Audit, refusal, type Terms } from "./report.js";

export interface AuditOptions extends Terms {
  /** An unused process for the setup, if the caller has started one ahead. */
  started?: SetupProcess;
}

/** Bundles an entry, runs its setup in the sandbox, compiles it and counts its storage. It needs no trace. */
export async function auditSource(source: EntrySource, { started, ...terms }: AuditOptions): Promise<Audit> {
  const sandbox = openSandbox(terms.limits, started);
  prepareJudge();
  try {
    const script = await bundle(source, terms.limits.sourceBytes);
    const snapshot = await sandbox.setUp(script, parseScript(script), source.params);
    const audit = await judgeApart({ source, code: script.code, sourceMap: script.sourceMap, snapshot, terms });
    const message = `Compiling took over ${BACKSTOP.seconds} s or ${BACKSTOP.megabytes} MB. Use loops in place of repeated calls.`;
    return audit ?? refusal({ code: "too-complex", message, ...script.start() }, terms.limit);
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    return refusal(error.finding, terms.limit);
  } finally {
    await sandbox.close();
  }
}
