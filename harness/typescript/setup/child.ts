// The setup process: one request on stdin, one reply on stdout. It sees no trace and no score.

import { readFileSync, writeSync } from "node:fs";
import { text } from "node:stream/consumers";
import { Worker } from "node:worker_threads";
import variant from "@jitl/quickjs-wasmfile-release-sync";
import { newQuickJSWASMModuleFromVariant, newVariant, type QuickJSSyncVariant } from "quickjs-emscripten-core";
import { builtFile } from "../../support/paths.js";
import type { GuestRequest } from "./guest/main.js";

export interface SetupRequest extends GuestRequest {
  script: string;
  seconds: number;
}

export interface SetupFailure {
  code: string;
  message: string;
  stack: string;
}

const PAGES_PER_MEGABYTE = 16;
const ENGINE_MEGABYTES = 16;
const STACK_BYTES = 256 * 1024;
/** QuickJS gets this long to stop itself first, since only it can name the line. */
const WATCHDOG_SECONDS = 1;

// QuickJS's own memory limit misses some allocations; a maximum on its WebAssembly memory misses none.
const maximum = (ENGINE_MEGABYTES + Math.ceil(Number(process.argv[2]))) * PAGES_PER_MEGABYTE;
const wasmMemory = new WebAssembly.Memory({ initial: ENGINE_MEGABYTES * PAGES_PER_MEGABYTE, maximum });
const engine = await newQuickJSWASMModuleFromVariant(
  newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory }),
);
const runtime = engine.newRuntime({ maxStackSizeBytes: STACK_BYTES });
const context = runtime.newContext();
runtime.setModuleLoader((name) => readFileSync(builtFile(name), "utf8"));
context.unwrapResult(context.evalCode('import "./main.js"', "typescript/setup/guest/start.js", { type: "module" }));
runtime.removeModuleLoader();

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function setUp({ script, seconds, ...request }: SetupRequest): string | SetupFailure {
  // CPU time, so that a busy machine refuses no one.
  const deadline = cpuSeconds() + seconds;
  new Worker(new URL("watchdog.js", import.meta.url), {
    workerData: deadline + WATCHDOG_SECONDS,
    execArgv: [],
  }).unref();
  let late = false;
  runtime.setInterruptHandler(() => {
    late ||= cpuSeconds() > deadline;
    return late;
  });
  const argument = JSON.stringify(JSON.stringify(request));
  const result = context.evalCode(`run((__cbp) => {${script}\nreturn entry}, ${argument})`, "entry.js", {
    strict: true,
  });
  if (!result.error) return context.getString(result.value);
  const timedOut = late;
  const thrown = result.error;
  const field = (key: string): string => {
    if (context.typeof(thrown) !== "object") return key === "message" ? context.getString(thrown) : "";
    const value = context.getProp(thrown, key);
    return context.typeof(value) === "string" ? context.getString(value).slice(0, 2000) : "";
  };
  const message = field("message");
  // When memory runs out, QuickJS may have none left for the error itself.
  const full = wasmMemory.buffer.byteLength > maximum * 65_536 * 0.8 && message === "";
  const exhausted = full || /out of memory|string too long/.test(message);
  const code = timedOut ? "setup-timeout" : exhausted ? "setup-memory" : field("code");
  return { code, message, stack: field("stack") };
}

function attempt(request: SetupRequest): string | SetupFailure {
  try {
    return setUp(request);
  } catch (error) {
    return { code: "", message: error instanceof RangeError ? "stack overflow" : "the sandbox stopped", stack: "" };
  }
}

const input = await text(process.stdin);
if (input !== "") {
  const reply = attempt(JSON.parse(input));
  if (typeof reply === "string") process.stdout.write(reply, () => process.exit(0));
  else {
    writeSync(1, JSON.stringify(reply));
    process.exit(3);
  }
}
