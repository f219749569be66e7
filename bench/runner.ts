import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { packageRoot } from "../harness/support/paths.js";
import { buildNative } from "./native.js";

export interface Usage {
  wallSeconds: number;
  /** Of all the command's processes together. */
  cpuSeconds: number;
  /** The peak of its largest process. */
  megabytes: number;
  stdout: string;
  stderr: string;
}

export interface CommandOptions {
  cwd?: string;
  /** A cache folder of its own, or `"empty"` for a new one each time. By default, the user's. */
  cache?: string;
}

export function traceFlags(specs: readonly string[]): string[] {
  return specs.flatMap((spec) => ["--traces", spec]);
}

/** Measures whole `cbp` commands, as a user would meet them. */
export class Runner {
  private measurer: Promise<string> | undefined;

  constructor(
    private readonly scratch: string,
    private readonly signal: AbortSignal,
  ) {}

  async once(args: string[], { cwd, cache }: CommandOptions = {}): Promise<Usage> {
    this.measurer ??= buildNative("measure.cpp", this.scratch);
    const folder = mkdtempSync(join(this.scratch, "command-"));
    const report = join(folder, "report");
    const env = cache ? { CBP_CACHE: cache === "empty" ? join(folder, "cache") : cache } : {};
    try {
      const command = [process.execPath, join(packageRoot, "bin/cbp.js"), ...args];
      const { stdout, stderr } = await execa(await this.measurer, [report, ...command], {
        cwd,
        env,
        cancelSignal: this.signal,
      });
      const [wallSeconds, cpuSeconds, bytes] = readFileSync(report, "utf8").split(" ").map(Number);
      return { wallSeconds, cpuSeconds, megabytes: bytes / 1e6, stdout, stderr };
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Runs the commands in turn, `rounds` times over. Gives each one's least times and greatest memory. */
  async best(rounds: number, commands: string[][], options: CommandOptions = {}): Promise<Usage[]> {
    const best: Usage[] = [];
    for (let round = 0; round < rounds; round++) {
      for (const [i, args] of commands.entries()) {
        const usage = await this.once(args, options);
        const earlier = best[i] ?? usage;
        best[i] = {
          ...usage,
          wallSeconds: Math.min(usage.wallSeconds, earlier.wallSeconds),
          cpuSeconds: Math.min(usage.cpuSeconds, earlier.cpuSeconds),
          megabytes: Math.max(usage.megabytes, earlier.megabytes),
        };
      }
    }
    return best;
  }
}
