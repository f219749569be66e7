import { z } from "zod";
import { EntryError } from "../support/errors.js";
import type { SetupFailure, SetupRequest } from "./child.js";
import { instrument } from "./instrument.js";
import { type SetupProcess, startSetupProcess } from "./process.js";
import type { Script } from "./script.js";
import { parseSnapshot, type Snapshot } from "./snapshot.js";
import type { EntrySource, Limits } from "./source.js";
import type { Syntax } from "./syntax.js";

const GUEST_CODES = [
  "bad-declaration",
  "constants-too-large",
  "dynamic-code",
  "no-predictor",
  "nondeterministic",
  "state-in-setup",
  "too-many-declarations",
  "unsupported",
];

const failure = z.object({ code: z.string(), message: z.string(), stack: z.string() });

function readFailure(reply: string): SetupFailure {
  try {
    return failure.parse(JSON.parse(reply));
  } catch {
    return { code: "", message: "the sandbox stopped", stack: "" };
  }
}

function explain({ code, message }: SetupFailure, limits: Limits): [code: string, message: string] {
  if (code === "setup-timeout") {
    return [code, `Setup ran for over ${limits.setupSeconds} s. Look for a loop that does not end, or build less.`];
  }
  if (code === "setup-memory") {
    return [code, `Setup used over ${limits.setupMegabytes} MB. Declare large tables with state.table, not as arrays.`];
  }
  if (GUEST_CODES.includes(code)) return [code, message];
  const hint = / is not defined$/.test(message)
    ? " An entry has standard JavaScript only, with no Node or browser API."
    : "";
  return ["setup-failed", `Setup failed: ${message.replace(/\.$/, "")}.${hint}`];
}

export interface Sandbox {
  setUp(script: Script, syntax: Syntax, params: EntrySource["params"]): Promise<Snapshot>;
  close(): Promise<void>;
}

/** Starts a process for one entry's setup. It boots while the caller bundles. */
export function openSandbox(limits: Limits, child: SetupProcess = startSetupProcess(limits)): Sandbox {
  return {
    async setUp(script, syntax, params) {
      const { declarations, setupSeconds: seconds } = limits;
      const request: SetupRequest = { ...instrument(script.code, syntax), params, declarations, seconds };
      const { exitCode, stdout, exceeded } = await child.ask(JSON.stringify(request));
      if (exitCode === 0 && !exceeded) {
        const snapshot = parseSnapshot(stdout, declarations);
        if (snapshot) return snapshot;
        throw new EntryError(script.damagedSnapshot());
      }
      const reason = readFailure(stdout);
      if (exceeded) reason.code = exceeded === "time" ? "setup-timeout" : "setup-memory";
      const [code, message] = explain(reason, limits);
      throw new EntryError({ code, message, ...script.locateStack(reason.stack) });
    },
    close: child.close,
  };
}
