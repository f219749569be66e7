import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../../support/errors.js";

/** Decompresses one or more gzip members. */
export async function* gunzip(input: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    // An error in either stream surfaces from the iteration, so the callback has nothing to do.
    yield* pipeline(Readable.from(input, { objectMode: false }), createGunzip({ chunkSize: 1 << 18 }), () => {});
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw error;
    throw new InputError(`its gzip data is ${code === "Z_BUF_ERROR" ? "cut short" : "damaged"}`, { cause: error });
  }
}
