// Imports nothing heavy, so that a caller can start the process first and load the compiler while it boots.
import { spawn } from "node:child_process";
import type { Limits } from "../../rules/limits.js";
import { builtFile } from "../../support/paths.js";

export interface SetupReply {
  exitCode: number | null;
  stdout: string;
  /** The limit for which it was killed. */
  exceeded?: "time" | "output";
}

/** The process for one entry's setup. */
export interface SetupProcess {
  ask(request: string): Promise<SetupReply>;
  close(): Promise<void>;
}

const MAX_SNAPSHOT_BYTES = 64 * 1024 * 1024;
/** The child stops itself by CPU time, which a busy machine does not stretch. The clock is a distant backstop. */
const WALL_TIME_FACTOR = 30;
/** Optimising QuickJS takes V8 longer than most setups run, so only a long one gets that far. */
const LATE_TIER_UP = "--wasm-tiering-budget=500000000";

export function startSetupProcess({ setupMegabytes, setupSeconds }: Limits): SetupProcess {
  const milliseconds = Math.min(Math.ceil((setupSeconds + 1) * WALL_TIME_FACTOR * 1000), 2 ** 30);
  const args = [LATE_TIER_UP, builtFile("typescript/setup/child.js"), String(setupMegabytes)];
  const child = spawn(process.execPath, args, { env: {}, stdio: ["pipe", "pipe", "ignore"], windowsHide: true });
  const chunks: Buffer[] = [];
  let bytes = 0;
  let exceeded: SetupReply["exceeded"];
  const kill = (reason?: SetupReply["exceeded"]): void => {
    exceeded ??= reason;
    child.kill("SIGKILL");
  };
  child.stdout.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > MAX_SNAPSHOT_BYTES) kill("output");
    else chunks.push(chunk);
  });
  // A child that has died breaks the pipe, and its exit code tells of that.
  child.stdin.on("error", () => {});
  const closed = new Promise<number | null>((resolve) => child.on("close", resolve).on("error", () => resolve(null)));

  return {
    async ask(request) {
      child.stdin.end(request);
      const timer = setTimeout(() => kill("time"), milliseconds);
      const exitCode = await closed;
      clearTimeout(timer);
      // A busy caller's timer may fire after a child has finished in good time.
      if (exceeded === "time" && exitCode !== null) exceeded = undefined;
      return { exitCode, stdout: exceeded ? "" : Buffer.concat(chunks).toString(), exceeded };
    },
    async close() {
      kill();
      await closed;
    },
  };
}
