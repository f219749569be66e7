// Node's zlib differs between versions, and a size must be the same everywhere.

import { deflateSync } from "fflate";
import type { EntrySource } from "../entries/source.js";
import { bundleOwnCode, paramsText } from "./bundle.js";
import type { Script } from "./script.js";
import { parseScript, withBlankComments } from "./syntax.js";

/**
 * Good names and plain layout are free up to this many compressed bytes. Setup can read names and a function's source,
 * so beyond that they count, or they could hold any amount of data.
 */
const FREE_FOR_NAMES = 4096;

const deflatedBytes = (text: string): number =>
  deflateSync(new TextEncoder().encode(text), { level: 9, mem: 8 }).length;

/** The bytes of the entry's minified code and its params, compressed. */
export async function compressedSize(source: EntrySource, script: Script): Promise<number> {
  const params = paramsText(source);
  const [minified, written] = await Promise.all([bundleOwnCode(source, true), bundleOwnCode(source, false)]);
  const size = deflatedBytes(minified + params);
  if (deflatedBytes(written + params) - FREE_FOR_NAMES <= size) return size;
  const { comments } = parseScript({ code: written, locate: () => script.start() }, "module");
  return Math.max(size, deflatedBytes(withBlankComments(written, comments) + params) - FREE_FOR_NAMES);
}
