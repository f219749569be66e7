import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { execa } from "execa";
import type { Executable } from "./program.js";
import { LOG_ITEMS } from "./qemu-log.js";

const PIPE_BYTES = 1 << 16;
const NAP_MS = 0.2;
const IDLE_MS = 5;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

export interface EmulatorExit {
  exitCode: number | undefined;
  signal: string | undefined;
}

function readWaiting(pipe: number, buffer: Buffer): number {
  try {
    return readSync(pipe, buffer);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EAGAIN") return 0;
    throw error;
  }
}

/**
 * Runs a program under QEMU, on this process's standard streams, and hands `onLog` each piece of the log.
 * The program is killed once `onLog` returns false or throws.
 */
export async function emulate(
  program: Executable,
  argv: string[],
  onLog: (piece: Buffer) => boolean,
  signal?: AbortSignal,
): Promise<EmulatorExit> {
  // QEMU opens its log by name, which works for a named pipe but not for the sockets that Node gives a child.
  const folder = mkdtempSync(join(tmpdir(), "cbp-record-"));
  let pipe: number;
  try {
    await execa("mkfifo", [join(folder, "log")]);
    pipe = openSync(join(folder, "log"), constants.O_RDONLY | constants.O_NONBLOCK);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }

  // The pipe has no name left to clean up, whatever happens to us; QEMU reaches it through our descriptor.
  const log = `/proc/${process.pid}/fd/${pipe}`;
  const options = ["-seed", "1", "-d", LOG_ITEMS, "-D", log, "-0", argv[0]];
  const qemu = execa(program.emulator, [...options, program.path, ...argv.slice(1)], {
    stdio: "inherit",
    reject: false,
  });
  let running = true;
  const ended = qemu.finally(() => {
    running = false;
  });

  try {
    const buffer = Buffer.alloc(PIPE_BYTES);
    for (;;) {
      signal?.throwIfAborted();
      const bytes = readWaiting(pipe, buffer);
      if (bytes === 0 ? !running : !onLog(buffer.subarray(0, bytes))) break;
      // QEMU writes line by line. Waking for each line would cost more than the emulation, so let the pipe fill.
      if (bytes < PIPE_BYTES / 2) Atomics.wait(neverSignalled, 0, 0, NAP_MS);
      await (bytes === 0 ? setTimeout(IDLE_MS) : setImmediate());
    }
  } finally {
    qemu.kill("SIGKILL");
    await ended;
    closeSync(pipe);
  }
  const result = await ended;
  return { exitCode: result.exitCode, signal: result.signal };
}
