import { InputError } from "../../../support/errors.js";
import type { Role } from "./layout.js";
import { isAddress, isBlank, KINDS, OPCODES, UNKNOWN, YES_OR_NO } from "./values.js";

/** No instruction is longer. */
const INSTRUCTION_BYTES = 16;
/** After a taken branch, the next one is seldom further than this from the target. */
const BASIC_BLOCK_BYTES = 512;

/** University of Pennsylvania's layout, with a line for every micro-operation. */
const MICRO_OP_ROLES = "micro-op pc skip skip skip flags-use taken skip skip skip fallthrough target skip skip";
/** The usual order of five flags, for a file whose first lines fit it without proving it. */
const USUAL_FLAGS: Role[] = ["taken", "conditional", "call", "return", "direct"];

type Values = string[];

export function unclear(what: string): InputError {
  return new InputError(`${what}; name its columns in order with --format, as in --format text:pc,skip,target,taken`);
}

function share<Value>(values: Value[], test: (value: Value, row: number) => boolean): number {
  return values.length === 0 ? 0 : values.filter(test).length / values.length;
}

/** Most, not all: a bad line must be reported by its number, and not change how the others are read. */
function mostly(values: Values, test: (value: string) => boolean): boolean {
  const verdicts = new Map<string, boolean>();
  return (
    share(values, (value) => verdicts.get(value) ?? (verdicts.set(value, test(value)).get(value) as boolean)) > 0.6
  );
}

type Shape = "opcode" | "flag" | "kind" | "address" | "constant" | "other";

function shapeOf(column: Values): Shape {
  const values = column.filter((value) => value !== "");
  const has = (pattern: RegExp) => values.some((value) => pattern.test(value));
  if (mostly(values, (value) => OPCODES.meaningOf(value) !== UNKNOWN) && has(/^b[tf]$/i)) return "opcode";
  const addresses = share(values, (value) => value.length > 1 && isAddress(value));
  if (
    mostly(values, (value) => YES_OR_NO.meaningOf(value) !== UNKNOWN) &&
    (addresses < 0.01 || (values.length < 100 && addresses < 0.2))
  ) {
    return "flag";
  }
  if (mostly(values, (value) => KINDS.meaningOf(value) !== UNKNOWN)) return "kind";
  if (addresses > 0 || has(/^\d$/)) if (mostly(values, (value) => isAddress(value) || isBlank(value))) return "address";
  return new Set(values).size <= 1 ? "constant" : "other";
}

/** Works out what each column holds from how its values behave. */
class Inference {
  readonly roles: Role[];
  readonly constants: [number, number][] = [];
  private readonly columns: Values[];
  private readonly shapes: Shape[];
  private readonly numbers: number[][];
  private readonly bits: number[][];
  private taken: boolean[] = [];

  constructor(columns: Values[]) {
    this.columns = columns;
    this.shapes = columns.map(shapeOf);
    this.roles = columns.map(() => "skip");
    const ofShape = <Value>(shape: Shape, parse: (value: string) => Value) =>
      columns.map((values, column) => (this.shapes[column] === shape ? values.map(parse) : []));
    const hex = this.withShape("address").some((column) =>
      columns[column].some((value) => /^(0x|\d*[a-f])/i.test(value)),
    );
    // The low digits are enough to tell near from far, and stay exact in a double.
    this.numbers = ofShape(
      "address",
      (value) => Number.parseInt(value.replace(/^0x/i, "").slice(-12), hex ? 16 : 10) || 0,
    );
    this.bits = ofShape("flag", (value) => YES_OR_NO.meaningOf(value));
  }

  run(): boolean {
    const addresses = this.addressColumns();
    if (addresses.length === 0 || this.withShape("flag").length + this.withShape("opcode").length === 0) return false;
    const outcome = this.outcomeColumn(addresses);
    const opcodes = this.shapes[outcome] === "opcode";
    this.roles[outcome] = opcodes ? "opcode" : "taken";
    this.taken = this.columns[outcome].map((value) => ((opcodes ? OPCODES : YES_OR_NO).meaningOf(value) & 1) === 1);
    this.assignAddresses(addresses);
    for (const column of this.withShape("kind")) this.assign(column, "kind");
    this.assignFlags(this.withShape("flag").filter((column) => column !== outcome));
    for (const column of this.withShape("other")) throw this.unclearColumn(column);
    return true;
  }

  private withShape(shape: Shape): number[] {
    return [...this.shapes.keys()].filter((column) => this.shapes[column] === shape);
  }

  private unclearColumn(column: number): InputError {
    return unclear(
      `it is unclear what column ${column + 1} (${JSON.stringify(this.columns[column][0].slice(0, 40))}) holds`,
    );
  }

  private assign(column: number, role: Role): void {
    if (this.roles.includes(role)) throw this.unclearColumn(column);
    this.roles[column] = role;
  }

  /** Leaves out line numbers and clocks, which rise on every line while the addresses repeat or jump. */
  private addressColumns(): number[] {
    const all = this.withShape("address");
    const rises = (values: number[]) =>
      values.length > 2 && values.every((value, row) => row === 0 || value > values[row - 1]);
    const counts = (column: number) =>
      this.columns[column].every((value, row, values) => Number(value) === Number(values[0]) + row);
    const isDecimal = (column: number) => this.columns[column].every((value) => /^\d+$/.test(value));
    const others = all.filter((column) => !(isDecimal(column) && rises(this.numbers[column])));
    const kept = others.length > 0 && this.columns[0].length >= 50 ? others : all;
    const uncounted = kept.filter((column) => this.columns[column].length < 2 || !counts(column));
    return uncounted.length > 0 ? uncounted : kept;
  }

  /** Of several flags, the outcome is the one that changes while the addresses stay the same. */
  private outcomeColumn(addresses: number[]): number {
    const flags = this.withShape("flag");
    const [only] = [...this.withShape("opcode"), ...(flags.length === 1 ? flags : [])];
    if (only !== undefined) return only;
    const varies = (flag: number, address: number) => {
      const seen = new Map(this.numbers[address].map((pc, row) => [pc, this.bits[flag][row]]));
      return this.numbers[address].some((pc, row) => seen.get(pc) !== this.bits[flag][row]);
    };
    const changing = addresses
      .map((address) => flags.filter((flag) => varies(flag, address)))
      .filter((found) => found.length > 0)
      .sort((first, second) => first.length - second.length)[0];
    if (changing?.length === 1) return changing[0];
    if (this.fitsUsualFlags(flags)) return flags[0];
    const spelt = flags.filter((flag) => this.columns[flag].some((value) => /^(t|n|nt|taken)$/i.test(value)));
    if (!changing && spelt.length === 1) return spelt[0];
    throw unclear(`any of columns ${(changing ?? flags).map((flag) => flag + 1).join(", ")} could be the outcome`);
  }

  private fitsUsualFlags(flags: number[]): boolean {
    if (flags.length !== USUAL_FLAGS.length) return false;
    const [taken, conditional, call, ret, direct] = flags.map((column) => this.bits[column]);
    const fits = (row: number) =>
      conditional[row] ? !call[row] && !ret[row] && direct[row] === 1 : taken[row] === 1 && call[row] + ret[row] < 2;
    return conditional.includes(1) && share(taken, (_, row) => fits(row)) > 0.99;
  }

  /** The share of the rows with this outcome on which `later` lies just after `pc`. */
  private follows(later: number, pc: number, taken: boolean): number {
    const gaps = this.numbers[later].map((value, row) => value - this.numbers[pc][row]);
    return share(
      gaps.filter((_, row) => this.taken[row] === taken),
      (gap) => gap > 0 && gap <= INSTRUCTION_BYTES,
    );
  }

  /** A pc is never blank, the untaken path leads just past it, and a taken branch lands shortly before the next pc. */
  private likenessToPc(pc: number, others: number[]): number {
    const pcs = this.numbers[pc];
    const takenRows = [...pcs.keys()].filter((row) => this.taken[row] && row + 1 < pcs.length);
    const lands = (target: number) =>
      share(
        takenRows,
        (row) => Math.abs(pcs[row + 1] - this.numbers[target][row] - BASIC_BLOCK_BYTES / 2) <= BASIC_BLOCK_BYTES / 2,
      );
    const isFollowed = others.some((other) => this.follows(other, pc, false) > 0.9);
    return Math.max(0, ...others.map(lands)) + Number(isFollowed) - 10 * share(pcs, (value) => value <= 0);
  }

  private assignAddresses(addresses: number[]): void {
    const without = (column: number) => addresses.filter((other) => other !== column);
    // Most tools write the pc first, so a later column needs clearly better evidence.
    const scores = addresses.map(
      (column, place) => this.likenessToPc(column, without(column)) + (place === 0 ? 0.2 : 0),
    );
    const pc = addresses[scores.indexOf(Math.max(...scores))];
    this.assign(pc, "pc");
    const largest = (column: number) => this.numbers[column].reduce((most, value) => Math.max(most, value), 0);
    for (const column of without(pc)) {
      // A count, a size or a code for the kind, beside addresses.
      const [small, large] = [column, pc].sort((first, second) => largest(first) - largest(second));
      if (largest(small) > 0 && largest(small) < 4096 && largest(large) > largest(small) * 64)
        throw this.unclearColumn(small);
      const [untaken, taken] = [false, true].map((outcome) => this.follows(column, pc, outcome));
      if (untaken <= 0.9) this.assign(column, "target");
      else this.assign(column, taken > 0.99 ? "fallthrough" : "next");
    }
  }

  private assignFlags(flags: number[]): void {
    const all = this.withShape("flag");
    if (this.roles[all[0]] === "taken" && this.fitsUsualFlags(all)) {
      for (const [place, column] of all.entries()) this.roles[column] = USUAL_FLAGS[place];
      return;
    }
    const ones = (column: number) => this.bits[column].filter((bit) => bit === 1).length;
    const isConstant = (column: number) => ones(column) === 0 || ones(column) === this.taken.length;
    for (const column of flags.filter(isConstant)) this.constants.push([column, this.bits[column][0]]);
    const varying = flags.filter((column) => !isConstant(column));

    // Only conditional branches go untaken, and they are direct too, so the rarer such flag is "conditional".
    const marksUntaken = (column: number) => this.taken.every((taken, row) => taken || this.bits[column][row] === 1);
    const [conditional, direct] = varying.filter(marksUntaken).sort((first, second) => ones(first) - ones(second));
    if (conditional !== undefined && this.taken.includes(false)) this.assign(conditional, "conditional");
    if (direct !== undefined && this.taken.includes(false)) this.assign(direct, "direct");

    const rest = varying.filter((column) => this.roles[column] === "skip");
    const pair = [rest, rest.toReversed()].find(([call, ret]) => rest.length === 2 && this.returnsTo(ret, call));
    if (pair && this.roles.includes("conditional")) [this.roles[pair[0]], this.roles[pair[1]]] = ["call", "return"];
    else if (rest.length > 0) throw this.unclearColumn(rest[0]);
  }

  /** Whether the branches flagged in one column mostly go to just after those flagged in the other. */
  private returnsTo(ret: number, call: number): boolean {
    const flagged = (role: Role, flag: number) =>
      (this.numbers[this.roles.indexOf(role)] ?? []).filter((_, row) => this.bits[flag][row]);
    const calls = new Set(flagged("pc", call));
    const isAfterCall = (target: number) => [1, 2, 3, 4, 5, 6, 7].some((size) => calls.has(target - size));
    return share(flagged(this.roles.includes("target") ? "target" : "next", ret), isAfterCall) > 0.5;
  }
}

/** The role of each column, or `undefined` if the rows are not branches. Throws where they can be read two ways. */
export function inferColumns(rows: string[][]): Pick<Inference, "roles" | "constants"> | undefined {
  const widths = rows.map((fields) => fields.length).sort((first, second) => first - second);
  // The widest line may be a bad one, while a short one may just lack the target of an untaken branch.
  const width = widths[Math.max(Math.floor(widths.length * 0.99) - 1, widths.length >> 1)];
  const usable = rows.filter((fields) => fields.length <= width);
  const columns = Array.from({ length: width }, (_, column) => usable.map((fields) => fields[column] ?? ""));
  if (
    width === 14 &&
    mostly(columns[5], (value) => /^[RW-]$/i.test(value)) &&
    mostly(columns[6], (value) => /^[TN-]$/i.test(value))
  ) {
    return { roles: MICRO_OP_ROLES.split(" ") as Role[], constants: [] };
  }
  const inference = new Inference(columns);
  return inference.run() ? inference : undefined;
}
