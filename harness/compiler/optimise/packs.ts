import {
  type Access,
  type Operand,
  type Operator,
  originOf,
  type Pack,
  type Range,
  type Statement,
  type StatementOf,
  Variable,
} from "../ir.js";
import { BIT, between, within } from "./ranges.js";

export const INT16: Range = between(-32_768, 32_767);
const UINT16: Range = between(0, 65_535);
const MAX_NODES = 48;
const ALL_BITS = 0xffff;
/** Applied with 1, it turns a masked bit into 0 or 1. */
const ONE_BIT = "i16x8.min_u";

/** Operators whose low 16 bits depend on the low 16 bits of their operands alone. */
const MODULAR: Partial<Record<Operator, string>> = {
  "+": "i16x8.add",
  "-": "i16x8.sub",
  "*": "i16x8.mul",
  imul: "i16x8.mul",
  negate: "i16x8.neg",
  "&": "v128.and",
  "|": "v128.or",
  "^": "v128.xor",
};
/** Operators that need their operands whole in 16 signed bits. */
const EXACT: Partial<Record<Operator, string>> = { min: "i16x8.min_s", max: "i16x8.max_s", abs: "i16x8.abs" };
const COMPARISONS: Partial<Record<Operator, string>> = {
  "<": "i16x8.lt_s",
  "<=": "i16x8.le_s",
  "==": "i16x8.eq",
  truthy: "i16x8.ne",
  not: "i16x8.eq",
};

type Compute = StatementOf<"compute">;
export type Definitions = ReadonlyMap<Operand, Statement>;

/** Where an access at a constant base is: `root × stride + offset` bytes. */
export function addressOf(
  { base, index, stride }: Access,
  definitions: Definitions,
): { root?: Variable; offset: number } | undefined {
  if (typeof base !== "number") return undefined;
  let [root, offset]: [Operand, number] = [index, base];
  while (root instanceof Variable) {
    const definition = definitions.get(root);
    if (!definition?.known?.every(({ whole }) => whole) || !root.range?.whole) break;
    if (definition.kind === "check") root = definition.index;
    else if (definition.kind !== "compute") break;
    else if (definition.operator === "copy") root = definition.operands[0];
    else {
      const constant = definition.operands.findIndex((operand) => typeof operand === "number");
      if (definition.operator !== "+" || constant < 0) break;
      offset += (definition.operands[constant] as number) * stride;
      root = definition.operands[1 - constant];
    }
  }
  return root instanceof Variable ? { root, offset } : { offset: offset + root * stride };
}

export function areAdjacent(accesses: Access[], definitions: Definitions): boolean {
  const [{ stride, signed }] = accesses;
  const first = addressOf(accesses[0], definitions);
  return (
    stride <= 2 &&
    accesses.every((access, lane) => {
      const address = addressOf(access, definitions);
      const sameType = access.stride === stride && access.signed === signed;
      return sameType && first && address?.root === first.root && address?.offset === first.offset + lane * stride;
    })
  );
}

const areSame = (lanes: Operand[]): boolean => new Set(lanes.map(originOf)).size === 1;
const constant = (lanes: number[]): Pack => ({ kind: "constant", lanes });
const operation = (name: string, ...inputs: Pack[]): Pack => ({ kind: "operation", name, inputs });

/** Finds the vector form of 4 or 8 like computations. Each lane holds its value modulo 2¹⁶. */
export class Packer {
  /** The scalar operations that the packs replace, less what the packs cost. */
  #gain = 0;
  #gathers = false;
  readonly #definitions: Definitions;
  readonly #mayLoad: (load: StatementOf<"load">) => boolean;
  #nodes = 0;

  constructor(definitions: Definitions, mayLoad: (load: StatementOf<"load">) => boolean) {
    this.#definitions = definitions;
    this.#mayLoad = mayLoad;
  }

  pays(mayGather: boolean): boolean {
    return this.#gain > 0 && (mayGather || !this.#gathers);
  }

  /** Only the `wanted` bits of each lane need be right. */
  pack(lanes: Operand[], wanted: number = ALL_BITS): Pack {
    this.#gain--;
    if (lanes.every((lane) => typeof lane === "number")) return constant(lanes);
    if (areSame(lanes)) return { kind: "scalars", lanes: [lanes[0]], shift: 0 };
    const pack = this.#nodes++ < MAX_NODES ? this.#replace(lanes, wanted) : undefined;
    this.#gain += pack ? lanes.length : -2 * lanes.length;
    this.#gathers ||= !pack && new Set(lanes).size > lanes.length / 2;
    return pack ?? { kind: "scalars", lanes, shift: 0 };
  }

  #computations(lanes: Operand[]): Compute[] | undefined {
    const all = lanes.map((lane) => this.#definitions.get(lane));
    const isLike = (item?: Statement): item is Compute =>
      item?.kind === "compute" &&
      item.operator === (all[0] as Compute).operator &&
      [item.target.range, ...(item.known ?? [])].every((range) => range?.whole);
    return all.every(isLike) ? all : undefined;
  }

  #replace(lanes: Operand[], wanted: number): Pack | undefined {
    const loads = lanes.map((lane) => this.#definitions.get(lane));
    if (loads.every((load) => load?.kind === "load")) {
      const accesses = loads.map(({ access }) => access);
      return areAdjacent(accesses, this.#definitions) && loads.every(this.#mayLoad)
        ? { kind: "load", accesses }
        : undefined;
    }
    const all = this.#computations(lanes);
    if (!all) return undefined;
    const [{ operator, operands }] = all;
    const column = (position: number): Operand[] => all.map((item) => item.operands[position]);
    const inputs = (bits = ALL_BITS): Pack[] => operands.map((_, position) => this.pack(column(position), bits));
    const fit = all.every(({ known = [] }) => known.every((range) => within(range, INT16)));

    const addsNothing = /^[|^+]$/.test(operator) && column(1).every((operand) => operand === 0);
    if (operator === "copy" || addsNothing) return this.pack(column(0), wanted);
    if (operator === "<<" || operator === ">>" || operator === ">>>") return this.#shift(all, wanted);
    if (operator === "select")
      return operation(
        "v128.bitselect",
        this.pack(column(1)),
        this.pack(column(2)),
        operation("i16x8.neg", this.pack(column(0))),
      );
    if (operator === "&" && column(1).every((mask) => mask === 1)) {
      const source = this.pack(column(0), 1);
      return source.kind === "operation" && source.name === ONE_BIT
        ? source
        : operation("v128.and", source, constant([1]));
    }
    const doubled =
      operator === "*" ? [0, 1].find((side) => column(1 - side).every((factor) => factor === 2)) : undefined;
    if (doubled !== undefined)
      return { kind: "operation", name: "i16x8.shl", inputs: [this.pack(column(doubled))], count: 1 };
    if (MODULAR[operator]) return operation(MODULAR[operator], ...inputs(wanted));
    if (fit && EXACT[operator]) return operation(EXACT[operator], ...inputs());
    if (!fit || !COMPARISONS[operator]) return undefined;
    const [left, right = constant([0])] = inputs();
    return operation("i16x8.neg", operation(COMPARISONS[operator], left, right));
  }

  #shift(all: Compute[], wanted: number): Pack | undefined {
    if (!all.every(({ operands }) => typeof operands[1] === "number")) return undefined;
    const values = all.map(({ operands }) => operands[0]);
    const counts = all.map(({ operands }) => (operands[1] as number) & 31);
    const [{ operator }] = all;
    const powers = (less: number): Pack => constant(counts.map((count) => (2 ** (count - less)) & ALL_BITS));
    if (operator === "<<" && counts.every((count) => count === counts[0] && count < 16)) {
      return { kind: "operation", name: "i16x8.shl", inputs: [this.pack(values)], count: counts[0] };
    }
    if (operator === "<<") return operation("i16x8.mul", this.pack(values), powers(0));

    const [least, most] = [Math.min(...counts), Math.max(...counts)];
    if (wanted === 1 || all.every(({ target }) => within(target.range as Range, BIT))) {
      // There is no shift by a count for each lane, but one bit can be had with a mask.
      const shared = areSame(values) && most - least < 16;
      if (!shared && most >= 16) return undefined;
      const source: Pack = shared ? { kind: "scalars", lanes: [values[0]], shift: least } : this.pack(values);
      return operation(ONE_BIT, operation("v128.and", source, powers(shared ? least : 0)), constant([1]));
    }
    if (least !== most) return undefined;
    const shifted = (source: Pack, count: number, signed: boolean): Pack => ({
      kind: "operation",
      name: `i16x8.shr_${signed ? "s" : "u"}`,
      inputs: [source],
      count,
    });
    const lifts = this.#computations(values);
    if (least >= 16 && lifts?.every(({ operator: lift, operands }) => lift === "<<" && operands[1] === least)) {
      // Cutting a value to its declared width.
      const source = this.pack(lifts.map(({ operands }) => operands[0]));
      const width = between(-(2 ** (31 - least)), 2 ** (31 - least) - 1);
      if (operator === ">>" && lifts.every(({ known = [] }) => within(known[0], width))) return source;
      return shifted(operation("i16x8.mul", source, powers(16)), least - 16, operator === ">>");
    }
    const fits = (range: Range): boolean => least < 16 && all.every(({ known = [] }) => within(known[0], range));
    if (fits(UINT16)) return shifted(this.pack(values), least, false);
    return operator === ">>" && fits(INT16) ? shifted(this.pack(values), least, true) : undefined;
  }
}
