import { readdirSync, readFileSync } from "node:fs";
import { execa } from "execa";

const POLL_MS = 20;

/** Of a process and all that it has started. Pages that they share count once for each, so this errs high. */
function residentBytes(pid: number): number {
  try {
    const kilobytes = /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + residentBytes(Number(child)), 1024 * Number(kilobytes));
  } catch {
    // It has just ended.
    return 0;
  }
}

/** Runs a shell script on Linux, and stops it if its processes together pass the cap. Gives their peak in bytes. */
export async function runUnderCap(script: string, env: Record<string, string>, capBytes: number): Promise<number> {
  const running = execa("bash", [script], { env });
  let peak = 0;
  const watch = setInterval(() => {
    peak = Math.max(peak, residentBytes(running.pid as number));
    if (peak > capBytes) running.kill(new Error(`${script} took over ${capBytes} bytes.`));
  }, POLL_MS);
  await running.finally(() => clearInterval(watch));
  return peak;
}
