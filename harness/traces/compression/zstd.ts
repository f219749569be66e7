import { ZSTDDecoder } from "zstddec/stream";
import { InputError } from "../../support/errors.js";

/** On damaged data the library neither throws nor advances: it yields empty chunks for ever. */
const MAX_EMPTY_CHUNKS = 10_000;

/** Decompresses zstd frames. The library pulls its input synchronously. */
export async function* unzstd(input: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  let emptyChunks = 0;
  try {
    for (const chunk of decoder.decodeStreaming(input)) {
      emptyChunks = chunk.length === 0 ? emptyChunks + 1 : 0;
      if (emptyChunks > MAX_EMPTY_CHUNKS)
        throw new InputError("its zstd data is damaged, or needs a window over 128 MiB");
      if (chunk.length > 0) yield chunk;
    }
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError("its zstd data is cut short or damaged", { cause: error });
  }
}
