import { HeapObject, type Value } from "./values.js";

function bitsFor(alternatives: number): number {
  return alternatives <= 1 ? 0 : (alternatives - 1).toString(2).length;
}

function widthOf(value: unknown): number {
  if (typeof value === "boolean") return 1;
  if (typeof value !== "number") return 0;
  if (!Number.isSafeInteger(value)) return Math.fround(value) === value ? 32 : 64;
  return value < 0 ? bitsFor(-value) + 1 : Math.max(1, bitsFor(value + 1));
}

/** Counts the constants that setup built and the hooks read, each once. */
export class Rom {
  bits = 0;
  /** Where the costliest single read is. */
  largest = { bits: 0, at: -1 };
  readonly #loose = new HeapObject("object");
  readonly #counted = new Map<HeapObject, Set<string>>();

  #isNew(holder: HeapObject, key: string): boolean {
    if (holder.born > 0 || holder.kind === "handle" || holder.kind === "builtin") return false;
    const keys = this.#counted.get(holder) ?? new Set();
    if (keys.has(key)) return false;
    this.#counted.set(holder, keys.add(key));
    return true;
  }

  #add(bits: number, at: number): void {
    this.bits += bits;
    if (bits > this.largest.bits) this.largest = { bits, at };
  }

  /** A number that reaches the hooks by another way: as a string that they convert, or as where a scratch value starts. */
  readValue(key: string, value: number | boolean, at: number): void {
    if (value && this.#isNew(this.#loose, key)) this.#add(widthOf(value), at);
  }

  /** Any read of an array counts all of it: entries × the widest, where a reference is as wide as it takes to tell it apart. */
  readArray(array: HeapObject, at: number): void {
    if (!this.#isNew(array, "#elements")) return;
    const references = new Set(array.elements.filter((element) => widthOf(element) === 0));
    const widest = array.elements.reduce((most: number, element) => Math.max(most, widthOf(element)), 0);
    this.#add(array.elements.length * (widest + bitsFor(references.size + (widest > 0 ? 1 : 0))), at);
  }

  /** A property or captured variable of each of several objects, one of which is chosen at run time. */
  readSlots(slots: [holder: HeapObject, value: Value][], key: string, at: number): void {
    const references = slots.map(([, value]) => value).filter((value) => widthOf(value) === 0);
    const distinct = new Set(references).size;
    // References carry data by being shared: where each object has its own part, they carry none.
    const referenceWidth = distinct === references.length ? 0 : bitsFor(distinct);
    let bits = 0;
    for (const [holder, value] of slots) {
      const width = widthOf(value) || referenceWidth;
      if (width > 0 && this.#isNew(holder, key)) bits += width;
    }
    this.#add(bits, at);
  }
}
