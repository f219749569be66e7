import { requireWhole } from "./options.js";

export interface GeometricOptions {
  shortest: number;
  longest: number;
  /** How many lengths. With 1, the only length is `longest`. */
  count: number;
  /** A length is raised until it is this far above the one before, and the first this far above 0. 1 by default. */
  gap?: number;
  /** `"nearest"` by default. */
  rounding?: "nearest" | "down";
}

/** Engines differ in the last digit of a power, which must not change a length that is exactly whole. */
const TOLERANCE = 1e-9;

/**
 * History lengths in a geometric series, as TAGE and GEHL use. Call it during setup.
 *
 * @example
 * geometricLengths({ shortest: 5, longest: 130, count: 4 }); // [5, 15, 44, 130]
 */
export function geometricLengths(options: GeometricOptions): number[] {
  const { shortest, longest, count, gap = 1, rounding = "nearest" } = options;
  requireWhole("geometricLengths", "shortest", shortest, 1);
  requireWhole("geometricLengths", "longest", longest, shortest);
  requireWhole("geometricLengths", "count", count, 1);
  requireWhole("geometricLengths", "gap", gap, 0);
  if (rounding !== "nearest" && rounding !== "down") {
    throw new RangeError(`geometricLengths: rounding must be "nearest" or "down", not "${rounding}".`);
  }

  const lengths: number[] = [];
  let previous = 0;
  for (let i = 0; i < count; i++) {
    const exact = i === count - 1 ? longest : shortest * (longest / shortest) ** (i / (count - 1));
    const rounded = Math.floor(exact + (rounding === "nearest" ? 0.5 : 0) + TOLERANCE);
    previous = Math.max(rounded, previous + gap);
    lengths.push(previous);
  }
  if (previous > longest) {
    throw new RangeError(
      `geometricLengths: ${count} lengths at least ${gap} apart do not fit from ${shortest} to ${longest}. ` +
        "Lower count or gap, or raise longest.",
    );
  }
  return lengths;
}
