import { createHash } from "node:crypto";

/** Bytes with no pattern, the same on every run. */
export const noise = (length: number, seed = "noise") => [
  ...createHash("shake256", { outputLength: length }).update(seed).digest(),
];
export const noiseBits = (length: number) => noise(length).map((byte) => byte & 1);
export const noiseWords = (length: number) => [...new Uint32Array(Uint8Array.from(noise(4 * length)).buffer)];
