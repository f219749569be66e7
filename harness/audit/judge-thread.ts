// The thread in which entries are compiled, so that one which takes too long or too much memory can be ended alone.
import { parentPort } from "node:worker_threads";
import { Script } from "../sandbox/script.js";
import type { Snapshot } from "../sandbox/snapshot.js";
import type { EntrySource } from "../sandbox/source.js";
import { parseScript } from "../sandbox/syntax.js";
import { EntryError } from "../support/errors.js";
import { judge } from "./judge.js";
import { refusal, type Terms } from "./report.js";

export interface Case {
  source: EntrySource;
  code: string;
  sourceMap: string;
  snapshot: Snapshot;
  terms: Terms;
}

parentPort?.on("message", ({ source, code, sourceMap, snapshot, terms }: Case) => {
  try {
    const script = new Script(source, code, sourceMap);
    parentPort?.postMessage(judge(snapshot, script, parseScript(script), terms));
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    parentPort?.postMessage(refusal(error.finding, terms.limit));
  }
});
