/**
 * The low `count` bits of `value`, for a count from 0 to 32. Never negative, so it is safe as an index.
 *
 * @example
 * counters.taken(lowBits(branch.pc ^ history.get(), 12));
 */
export function lowBits(value: number, count: number): number {
  return count >= 32 ? value >>> 0 : value & (0x7fffffff >>> (31 - count));
}

/** Bit `position` of `value` as 0 or 1. Position 0 is the lowest and 31 the highest. */
export function bitAt(value: number, position: number): number {
  return (value >>> position) & 1;
}

/**
 * The low `width` bits of `value`, rotated left by `places` (0 or more) within that width (1 to 32).
 *
 * @example
 * rotateLeft(0b1001, 1, 4); // 0b0011
 */
export function rotateLeft(value: number, places: number, width: number): number {
  const field = lowBits(value, width);
  const shift = places % width;
  return shift === 0 ? field : lowBits((field << shift) | (field >>> (width - shift)), width);
}

/**
 * Cuts the 32 bits of `value` into pieces of `width` bits (1 to 32) and XORs them together.
 *
 * @example
 * foldBits(0xabc, 4); // 0xa ^ 0xb ^ 0xc
 */
export function foldBits(value: number, width: number): number {
  let folded = 0;
  for (let from = 0; from < 32; from += width) folded ^= value >>> from;
  return lowBits(folded, width);
}

/**
 * `value`, held between `least` and `most`. `set` wraps, so this is how a plain table or register saturates.
 *
 * @example
 * age.set(way, clamp(age.get(way) + 1, 0, 15));
 */
export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** How many bits it takes to number `entries` objects: 10 for 1,024 and 11 for 1,025. */
export function indexBits(entries: number): number {
  return 32 - Math.clz32(entries - 1);
}
