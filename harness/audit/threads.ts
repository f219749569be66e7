import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { builtFile } from "../support/paths.js";
import type { Audit } from "./report.js";
import type { CompileRequest } from "./thread.js";

/** The compiler counts its work and stops long before these; they catch whatever it fails to count. */
export const BACKSTOP = { seconds: 120, megabytes: 1024 };

/** Room for the deepest calls of the deepest source that the limits allow. Only what is used takes memory. */
const STACK_MEGABYTES = 256;

/** Threads are kept, since a warm compiler is several times quicker than a new one. */
const idle: Worker[] = [];

function startThread(): Worker {
  const resourceLimits = { maxOldGenerationSizeMb: BACKSTOP.megabytes, stackSizeMb: STACK_MEGABYTES };
  const thread = new Worker(builtFile("audit/thread.js"), { execArgv: [], resourceLimits });
  thread.unref();
  return thread;
}

/** Starts a thread ahead of need, so that it loads the compiler while setup runs. */
export function warmCompiler(): void {
  if (idle.length === 0) idle.push(startThread());
}

/** Undefined if compiling passed the backstop. */
export async function compileInThread(
  request: CompileRequest,
  seconds: number = BACKSTOP.seconds,
): Promise<Audit | undefined> {
  const thread = idle.pop() ?? startThread();
  thread.ref();
  thread.postMessage(request);
  try {
    const [audit] = await once(thread, "message", { signal: AbortSignal.timeout(seconds * 1000) });
    thread.unref();
    idle.push(thread);
    return audit;
  } catch (error) {
    await thread.terminate();
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ABORT_ERR" || code === "ERR_WORKER_OUT_OF_MEMORY") return undefined;
    throw error;
  }
}
