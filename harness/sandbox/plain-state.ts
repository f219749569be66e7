import { type Declaration, duringSetup, SetupError, sizesOf, valueRange } from "./guest/state.js";

type Values = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** Bytes per entry. */
export function strideOf(bits: number): 1 | 2 | 4 {
  return bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
}

export function arrayTypeOf(shape: {
  bits: number;
  signed: boolean;
}): new (
  buffer: ArrayBuffer,
  offset?: number,
  length?: number,
) => Values {
  const types = shape.signed ? [Int8Array, Int16Array, Int32Array] : [Uint8Array, Uint16Array, Uint32Array];
  return types[strideOf(shape.bits) >> 1];
}

export function indexMessage(name: string, entries: number, index: number): string {
  return `Index ${index} is out of range for "${name}". Reduce it to a whole number from 0 to ${entries - 1}, with a mask or \`>>> 0\` and \`%\`.`;
}

/** The primitives in plain JavaScript: the meaning that compiled code must match. */
export class PlainState {
  readonly structures: { name: string; values: Values }[] = [];
  readonly #resets: (() => void)[] = [];
  #running = false;

  start(): void {
    this.#running = true;
  }

  endBranch(): void {
    for (const reset of this.#resets) reset();
  }

  implement(declaration: Declaration): object {
    if (this.#running)
      throw new SetupError("late-declaration", "State is declared during setup. Move this line there.");
    return {
      ...sizesOf(declaration),
      ...(declaration.kind === "scratch" ? this.#scratch(declaration) : this.#storage(declaration)),
    };
  }

  #scratch({ initial }: Declaration): object {
    let value = initial;
    this.#resets.push(() => {
      value = initial;
    });
    return {
      get: () => (this.#running ? value : duringSetup()),
      set: (next: unknown) => {
        if (!this.#running) duringSetup();
        value = typeof initial === "boolean" ? Boolean(next) : Number(next);
      },
    };
  }

  #storage(declaration: Declaration): object {
    const { kind, name, entries, bits, signed, initial } = declaration;
    const values = new (arrayTypeOf(declaration))(new ArrayBuffer(entries * strideOf(bits)));
    if (initial !== 0) values.fill(Number(initial));
    if (kind === "scratchTable") this.#resets.push(() => values.fill(0));
    else this.structures.push({ name, values });

    const at = (given: number): number => {
      if (!this.#running) duringSetup();
      const index = Number(given);
      if (Number.isInteger(index) && index >= 0 && index < entries) return index;
      throw new SetupError("index-out-of-range", indexMessage(name, entries, index));
    };
    const spare = 32 - bits;
    const get = (index: number): number => values[at(index)];
    const set = (index: number, value: number): void => {
      values[at(index)] = signed ? (value << spare) >> spare : (value << spare) >>> spare;
    };
    if (kind === "register") return { get: () => get(0), set: (value: number) => set(0, value) };
    if (kind !== "counters") return { get, set };
    const [least, most] = valueRange(declaration);
    const train = (given: number, taken: boolean): void => {
      const index = at(given);
      values[index] = Math.max(least, Math.min(most, values[index] + (taken ? 1 : -1)));
    };
    return { get, set, taken: (index: number) => get(index) >= 0, train };
  }
}
