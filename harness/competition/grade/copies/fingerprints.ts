import { type Shape, shapeOf } from "./shape.js";

/** A shape as sorted numbers, which are quick to compare. */
export type Fingerprint = Int32Array;

/** Numbers the runs of tokens in a class's code. Each file is read once, however many entries hold it. */
export class Fingerprinter {
  private readonly numbers = new Map<string, number>();
  private readonly shapes = new Map<string, Promise<Shape>>();

  /** A run that occurs twice counts twice. */
  async of(texts: Iterable<string>): Promise<Fingerprint> {
    const seen = new Map<string, number>();
    const runs = (await Promise.all([...texts].map((text) => this.shape(text)))).flat();
    return Int32Array.from(runs, (run) => {
      const occurrence = (seen.get(run) ?? 0) + 1;
      seen.set(run, occurrence);
      const key = `${occurrence} ${run}`;
      if (!this.numbers.has(key)) this.numbers.set(key, this.numbers.size);
      return this.numbers.get(key) as number;
    }).sort();
  }

  private shape(text: string): Promise<Shape> {
    const shape = this.shapes.get(text) ?? shapeOf(text);
    this.shapes.set(text, shape);
    return shape;
  }
}

export function countShared(a: Fingerprint, b: Fingerprint): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const difference = a[i] - b[j];
    if (difference === 0) shared++;
    if (difference <= 0) i++;
    if (difference >= 0) j++;
  }
  return shared;
}
