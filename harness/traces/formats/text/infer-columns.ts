import { InputError } from "../../../support/errors.js";
import { judgeWords } from "./infer-kinds.js";
import { type KindWords, kindOfWord } from "./kinds.js";
import type { Columns, Role } from "./layout.js";
import { isScientific } from "./rewritten-numbers.js";
import { isAddress, isBlank, OPCODES, UNKNOWN_WORD, YES_OR_NO } from "./values.js";

/** No instruction is longer. */
const INSTRUCTION_BYTES = 16;
/** After a taken branch, the next one is seldom further than this from the target. */
const BASIC_BLOCK_BYTES = 512;
/** Most branches lead to an address this near. */
const NEARBY_BYTES = 4096;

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

type Shape = "opcode" | "flag" | "word" | "address" | "ignored" | "other";

export function columnShape(column: Values): Shape {
  const values = column.filter((value) => value !== "");
  const has = (pattern: RegExp) => values.some((value) => pattern.test(value));
  if (mostly(values, (value) => OPCODES.meaningOf(value) !== UNKNOWN_WORD) && has(/^b[tf]$/i)) return "opcode";
  const addresses = share(values, (value) => value.length > 1 && (isAddress(value) || isScientific(value)));
  if (
    mostly(values, (value) => YES_OR_NO.meaningOf(value) !== UNKNOWN_WORD) &&
    (addresses < 0.01 || (values.length < 100 && addresses < 0.2))
  ) {
    return "flag";
  }
  if (addresses < 0.9 && mostly(values, (value) => kindOfWord(value) !== UNKNOWN_WORD)) return "word";
  const mayBeAddress = (value: string) => isAddress(value) || isBlank(value) || isScientific(value);
  if ((addresses > 0 || has(/^\d$/)) && mostly(values, mayBeAddress)) return "address";
  const isTime = values.every((value, row) => Number(value) >= Number(values[row - 1] ?? 0));
  if (new Set(values).size <= 1 || isTime) return "ignored";
  return mostly(values, (value) => /^[a-z_<.]/i.test(value)) ? "word" : "other";
}

/** Where `N` or `0` is the word for untaken, `-` must mean something else. */
export function hasDashForNoBranch(outcomes: Values): boolean {
  const dashes = share(outcomes, (value) => value === "-");
  return dashes > 0.1 && outcomes.some((value) => value !== "-" && YES_OR_NO.meaningOf(value) === 0);
}

/** Works out what each column holds from how its values behave. */
class Inference {
  readonly roles: Role[];
  readonly constants: [number, number][] = [];
  private kindWords: KindWords | undefined;
  private readonly columns: Values[];
  private readonly shapes: Shape[];
  private readonly numbers: number[][];
  private readonly bits: number[][];
  private taken: boolean[] = [];

  constructor(columns: Values[]) {
    this.columns = columns;
    this.shapes = columns.map(columnShape);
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

  run(): Columns | undefined {
    const addresses = this.addressColumns();
    if (addresses.length === 0 || this.withShape("flag").length + this.withShape("opcode").length === 0)
      return undefined;
    const outcome = this.outcomeColumn(addresses);
    const opcodes = this.shapes[outcome] === "opcode";
    this.roles[outcome] = opcodes ? "opcode" : "taken";
    this.taken = this.columns[outcome].map((value) => ((opcodes ? OPCODES : YES_OR_NO).meaningOf(value) & 1) === 1);
    const ofBranches = this.amongInstructions(outcome, addresses);
    if (ofBranches) return ofBranches;
    this.assignAddresses(addresses);
    for (const column of this.withShape("word")) this.assignWords(column);
    this.assignFlags(this.withShape("flag").filter((column) => column !== outcome));
    for (const column of this.withShape("other")) throw this.unclearColumn(column);
    return { roles: this.roles, constants: this.constants, kindWords: this.kindWords };
  }

  /** Where every instruction has a line, the columns are inferred again from the branches' lines alone. */
  private amongInstructions(outcome: number, addresses: number[]): Columns | undefined {
    const inferFrom = (isBranch: (row: number) => boolean, ignored?: number) =>
      new Inference(
        this.columns.map((values, column) =>
          values.filter((_, row) => isBranch(row)).map((value) => (column === ignored ? "" : value)),
        ),
      ).run();

    // Jumps and calls are branches too, so of two flags that cover the taken lines, the commoner marks branches.
    const [flag] = this.withShape("flag")
      .filter((column) => column !== outcome && this.marksBranches(column, addresses))
      .sort((first, second) => this.ones(second) - this.ones(first));
    if (flag !== undefined) {
      const columns = inferFrom((row) => this.bits[flag][row] === 1, flag);
      return columns && { ...columns, roles: columns.roles.with(flag, "branch") };
    }
    if (hasDashForNoBranch(this.columns[outcome])) {
      const columns = inferFrom((row) => this.columns[outcome][row] !== "-");
      return columns && { ...columns, dashIsNoBranch: true };
    }
    return undefined;
  }

  /** Whether the unflagged lines are never taken, and are the most or run straight on, as other instructions do. */
  private marksBranches(flag: number, addresses: number[]): boolean {
    const others = [...this.taken.keys()].filter((row) => this.bits[flag][row] === 0);
    if (others.length === 0 || !this.taken.includes(true) || others.some((row) => this.taken[row])) return false;
    const runsOn = (pcs: number[]) =>
      share(others, (row) => pcs[row + 1] > pcs[row] && pcs[row + 1] - pcs[row] <= INSTRUCTION_BYTES) > 0.5;
    const hasUntaken = this.taken.some((taken, row) => !taken && this.bits[flag][row] === 1);
    const isMost = others.length * 2 > this.taken.length;
    return hasUntaken && (isMost || addresses.some((column) => runsOn(this.numbers[column])));
  }

  private ones(column: number): number {
    return this.bits[column].filter((bit) => bit === 1).length;
  }

  private assignWords(column: number): void {
    const values = this.columns[column];
    const verdict = judgeWords(values, this.taken);
    if (verdict === "unclear") throw this.unclearColumn(column);
    if (verdict !== "label") {
      this.assign(column, "kind");
      this.kindWords = verdict;
      return;
    }
    // A word that changes at one branch is no name for it, and may be the real outcome or a prediction.
    const pcs = this.columns[this.roles.indexOf("pc")];
    const wordAt = new Map(pcs.map((pc, row) => [pc, values[row]]));
    const changes = share(values, (value, row) => wordAt.get(pcs[row]) !== value && kindOfWord(value) === UNKNOWN_WORD);
    if (changes > 0.01) throw this.unclearColumn(column);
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
    const isLong = this.columns[0].length >= 50;
    const isClock = (column: number) =>
      !all.some((other) => other !== column && this.staysNear(other, column)) &&
      ((isLong && isDecimal(column) && rises(this.numbers[column])) || this.risesAlone(column, all));
    const others = all.filter((column) => !isClock(column));
    const kept = others.length > 0 ? others : all;
    const uncounted = kept.filter((column) => this.columns[column].length < 2 || !counts(column));
    return uncounted.length > 0 ? uncounted : kept;
  }

  /** Whether one column's addresses move along with another's, as targets do with pcs that only ever rise. */
  private staysNear(column: number, rising: number): boolean {
    const values = this.numbers[rising];
    const reach = Math.min(NEARBY_BYTES, (Math.max(...values) - values[0]) / 4);
    const gaps = this.numbers[column].flatMap((value, row) => (value > 0 ? Math.abs(value - values[row]) : []));
    return share(gaps, (gap) => gap <= reach) > 0.9;
  }

  /** Whether a column never falls, in whatever base, while another goes back as the pcs of a program do. */
  private risesAlone(column: number, all: number[]): boolean {
    const falls = (values: number[]) => values.filter((value, row) => value > 0 && value < values[row - 1]).length;
    const values = this.numbers[column];
    const keepsRising = falls(values) === 0 && !values.includes(0, 1) && new Set(values).size > values.length / 2;
    return values.length >= 10 && keepsRising && all.some((other) => falls(this.numbers[other]) >= 2);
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
      if (largest(small) > 0 && largest(small) < 4096 && largest(large) > largest(small) * 64) {
        if (small !== pc && new Set(this.numbers[small]).size === 1) continue;
        throw this.unclearColumn(small);
      }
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
    const ones = (column: number) => this.ones(column);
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
export function inferColumns(rows: string[][]): Columns | undefined {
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
  return new Inference(columns).run();
}
