import type { Declaration, Values } from "./declarations.js";

/** MurmurHash3's finalising steps, on a counter whose odd step visits every 32-bit value. */
function scrambled(seed: number, index: number): number {
  let mixed = (Math.imul(seed, 0x632be5ab) + Math.imul(index + 1, 0x9e3779b9)) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

/** Gives zeroed cells the values with which every trace starts. */
export function setStartingValues(cells: Values, { initial, fill }: Pick<Declaration, "initial" | "fill">): void {
  if (!fill) {
    if (initial !== 0) cells.fill(Number(initial));
  } else if ("values" in fill) {
    cells.set(fill.values);
    for (let filled = fill.values.length; filled < cells.length; filled *= 2) cells.copyWithin(filled, 0, filled);
  } else {
    const span = fill.max - fill.min + 1;
    for (let index = 0; index < cells.length; index++) cells[index] = fill.min + (scrambled(fill.seed, index) % span);
  }
}
