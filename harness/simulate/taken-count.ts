import { countedPart } from "../ranking/measure.js";
import { readCacheFile, writeCacheFile } from "../support/cache-file.js";
import { CONDITIONAL, RECORD_WORDS, TAKEN } from "../traces/block.js";
import { countedBlocks } from "../traces/store/split.js";
import { readBlocks } from "../traces/store/trace-file.js";
import type { Trace } from "../traces/trace.js";

function countTaken(trace: Trace): number {
  let taken = 0;
  for (const { records, ids } of countedBlocks(readBlocks(trace), trace)) {
    for (let position = 0; position < ids.length; position++) {
      const flags = records[ids[position] * RECORD_WORDS + 3];
      taken += Number((flags & (CONDITIONAL | TAKEN)) === (CONDITIONAL | TAKEN));
    }
  }
  return taken;
}

/** How many of the trace's counted branches are taken. It is counted once, and kept with the results. */
export function takenCount(trace: Trace): number {
  const name = `results/v1/taken/${countedPart(trace)}`;
  const kept = readCacheFile(name);
  if (kept) return Number(kept.toString());
  const taken = countTaken(trace);
  try {
    writeCacheFile(name, Buffer.from(String(taken)));
  } catch {
    // Only time is lost, and a cache that cannot be written is reported when a result is.
  }
  return taken;
}
