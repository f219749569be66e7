import xz from "xz-decompress";
import { InputError } from "../../support/errors.js";

const HEADER = Buffer.from([0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00]);
/** A footer ends in two bytes of stream flags and "YZ". */
const FOOTER_END = Buffer.from("YZ");

function endsStream(bytes: Buffer): boolean {
  const end = bytes.findLastIndex((byte) => byte !== 0) + 1;
  return end >= 2 && bytes.subarray(end - 2, end).equals(FOOTER_END);
}

/** The input's chunks with `null` after each stream. The library would stop, silently, at the end of the first. */
function* splitStreams(input: Iterable<Uint8Array>): Generator<Buffer | null> {
  const KEPT_BYTES = 1024;
  let held: Buffer = Buffer.alloc(0);
  for (const chunk of input) {
    held = Buffer.concat([held, chunk]);
    for (let at = held.indexOf(HEADER, 1); at > 0; at = held.indexOf(HEADER, at + 1)) {
      if (!endsStream(held.subarray(0, at))) continue;
      yield held.subarray(0, at);
      yield null;
      held = held.subarray(at);
      at = 0;
    }
    if (held.length <= KEPT_BYTES) continue;
    yield held.subarray(0, -KEPT_BYTES);
    held = held.subarray(-KEPT_BYTES);
  }
  if (!endsStream(held)) throw new InputError("its xz data is cut short, or has other data after it");
  yield held;
  yield null;
}

/** Decompresses one or more xz streams. */
export async function* unxz(input: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const pieces = splitStreams(input);
  try {
    for (let next = pieces.next(); !next.done; next = pieces.next()) {
      let piece: Buffer | null = next.value;
      const source = new ReadableStream<Uint8Array>(
        {
          pull(controller) {
            if (!piece) return controller.close();
            const current = piece;
            piece = pieces.next().value;
            controller.enqueue(current);
          },
        },
        { highWaterMark: 0 },
      );
      yield* new xz.XzReadableStream(source);
      if (piece) throw new InputError("its xz data is damaged");
    }
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError("its xz data is damaged, or uses a filter other than LZMA2", { cause: error });
  } finally {
    pieces.return(undefined);
  }
}
