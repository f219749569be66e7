import type { Values } from "../../program/declarations.js";
import { arrayTypeOf, type Declaration, indexMessage, strideOf, valueRange } from "../../program/declarations.js";
import { setStartingValues } from "../../program/starting-values.js";
import { SetupError } from "../setup/guest/checks.js";
import { duringSetup, sizesOf } from "../setup/guest/state.js";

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
    if (declaration.kind === "statistic") return { add: () => (this.#running ? undefined : duringSetup()) };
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
    const { kind, name, entries, bits, signed } = declaration;
    const values = new (arrayTypeOf(declaration))(new ArrayBuffer(entries * strideOf(bits)));
    setStartingValues(values, declaration);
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
