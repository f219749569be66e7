import { createReadStream, createWriteStream, fstatSync, type Stats, statSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { isatty } from "node:tty";
import { InputError } from "../../support/errors.js";

const MAX_PIPED_BYTES = 4 * 2 ** 30;

export const isStandardInput = (path: string): boolean => ["-", "/dev/stdin", "/dev/fd/0"].includes(path);

/** Whether the path can be read only once. A device that is no pipe is an error. */
export function isPipe(path: string): boolean {
  if (isStandardInput(path) && (isatty(0) || fstatSync(0).isDirectory()))
    throw new InputError(
      `Nothing is piped into ${path}. Pipe a trace in, as in: cat gcc.txt | cbp run --traces ${path}`,
    );
  if (isStandardInput(path)) return true;
  const stats: Stats = statSync(path);
  if (stats.isFile() || stats.isDirectory()) return false;
  if (stats.isFIFO()) return true;
  throw new InputError(`${path} is a device, not a trace. Name a file, a folder or a pipe.`);
}

/** Saves what a pipe holds, since recognising a format reads the start of it twice. */
export async function savePipe(pipe: string, file: string, signal: AbortSignal | undefined): Promise<void> {
  async function* withinLimit(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let length = 0;
    for await (const chunk of chunks) {
      length += chunk.length;
      if (length > MAX_PIPED_BYTES)
        throw new InputError(`${pipe} holds over 4 GiB, the limit for a pipe. Pipe it compressed, or name its file.`);
      yield chunk;
    }
  }
  const input = isStandardInput(pipe) ? process.stdin : createReadStream(pipe);
  await pipeline(input, withinLimit, createWriteStream(file), signal ? { signal } : {});
}
