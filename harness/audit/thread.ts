// The thread in which entries are compiled, so that one which takes too long or too much memory can be ended alone.
import { parentPort } from "node:worker_threads";
import type { EntrySource } from "../entries/source.js";
import { EntryError } from "../support/errors.js";
import { Script } from "../typescript/script.js";
import type { Snapshot } from "../typescript/setup/snapshot.js";
import { auditSnapshot } from "./budget.js";
import { type AuditSettings, refusal } from "./report.js";

export interface CompileRequest {
  source: EntrySource;
  code: string;
  sourceMap: string;
  snapshot: Snapshot;
  compressedBytes: number;
  settings: AuditSettings;
}

parentPort?.on("message", ({ source, code, sourceMap, snapshot, compressedBytes, settings }: CompileRequest) => {
  try {
    const script = new Script(source, code, sourceMap);
    parentPort?.postMessage(auditSnapshot(snapshot, script, compressedBytes, settings));
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    parentPort?.postMessage(refusal(error.finding, settings.limit));
  }
});
