import { z } from "zod";
import type { EntrySource } from "../../entries/source.js";
import type { Limits } from "../../rules/limits.js";
import { EntryError } from "../../support/errors.js";
import type { FindingCode } from "../../support/findings.js";
import { isFindingCode } from "../../support/findings.js";
import type { Script } from "../script.js";
import { parseScript } from "../syntax.js";
import { fixForUnknownName } from "../unknown-name.js";
import type { SetupFailure, SetupRequest } from "./child.js";
import { instrument } from "./instrument.js";
import type { SetupProcess } from "./process.js";
import { parseSnapshot, type Snapshot } from "./snapshot.js";

const GUEST_CODES: FindingCode[] = [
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

function explain({ code, message }: SetupFailure, limits: Limits): [code: FindingCode, message: string] {
  if (code === "setup-timeout") {
    return [code, `Setup ran for over ${limits.setupSeconds} s. Look for a loop that does not end, or build less.`];
  }
  if (code === "setup-memory") {
    return [code, `Setup used over ${limits.setupMegabytes} MB. Declare large tables with state.table, not as arrays.`];
  }
  if (isFindingCode(code) && GUEST_CODES.includes(code)) return [code, message];
  const unknown = /^'?([^' ]+)'? is not defined$/.exec(message)?.[1];
  const hint = unknown === undefined ? "" : ` ${fixForUnknownName(unknown)}`;
  return ["setup-failed", `Setup failed: ${message.replace(/\.$/, "")}.${hint}`];
}

/** Runs the script's setup in `child`, which must be unused. Throws an `EntryError` if it fails. */
export async function runSetupInSandbox(
  script: Script,
  params: EntrySource["params"],
  limits: Limits,
  child: SetupProcess,
): Promise<Snapshot> {
  const { declarations, setupSeconds: seconds } = limits;
  const request: SetupRequest = { ...instrument(script.code, parseScript(script)), params, declarations, seconds };
  const { exitCode, stdout, exceeded } = await child.ask(JSON.stringify(request));
  if (exitCode === 0 && !exceeded) {
    const snapshot = parseSnapshot(stdout, declarations);
    if (snapshot) return snapshot;
    throw new EntryError(script.damagedSnapshot());
  }
  if (exitCode === null && !exceeded && stdout === "") {
    const message =
      "The process that runs setup was killed, most likely for want of memory. Free some, or lower --jobs.";
    throw new EntryError({ code: "setup-crashed", message, ...script.start() });
  }
  const reason = readFailure(stdout);
  if (exceeded) reason.code = exceeded === "time" ? "setup-timeout" : "setup-memory";
  const [code, message] = explain(reason, limits);
  throw new EntryError({ code, message, ...script.locateStack(reason.stack) });
}
