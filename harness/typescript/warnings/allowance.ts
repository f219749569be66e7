/** Thrown when a check has used its allowance. What it found until then stands. */
export const EXHAUSTED = Symbol("exhausted");

/** Bounds a check by counting its work, so that no entry can make it slow and every machine gives the same warnings. */
export class Allowance {
  #left = Infinity;

  renew(work: number): void {
    this.#left = work;
  }

  /** Charges for a look at each of these. */
  pay<Items extends readonly unknown[]>(items: Items): Items {
    this.#left -= 1 + items.length;
    if (this.#left < 0) throw EXHAUSTED;
    return items;
  }
}
