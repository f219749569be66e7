// The intermediate form holds numbers and generated variables only, so no submitted text can reach the output.
import type { LibraryFunction } from "../program/library.js";

/** The values a variable may hold. Finite bounds rule out NaN; `whole` means a safe integer. */
export interface Range {
  readonly least: number;
  readonly most: number;
  readonly whole: boolean;
}

/** A run-time number, with JavaScript's meaning. A boolean is 0 or 1. Each path through the code assigns it once. */
export class Variable {
  readonly isBoolean: boolean;
  /** Set by range analysis. */
  range?: Range;
  /** An earlier variable known to hold the same value. */
  sameAs?: Variable;

  constructor(isBoolean = false) {
    this.isBoolean = isBoolean;
  }
}

export type Operand = number | Variable;

export function originOf(operand: Operand): Operand {
  return operand instanceof Variable && operand.sameAs ? originOf(operand.sameAs) : operand;
}

export type Operator =
  | LibraryFunction
  | ("+" | "-" | "*" | "/" | "negate" | "abs" | "min" | "max" | "floor" | "ceil" | "trunc" | "sqrt" | "fround")
  | ("&" | "|" | "^" | "<<" | ">>" | ">>>" | "imul" | "clz32")
  | ("<" | "<=" | "==" | "truthy" | "not" | "copy")
  /** (condition, if true, if false) */
  | "select"
  /** (index, size): the index if it is a whole number below size, else size. */
  | "index";

export type Input = "pc" | "target" | "fallthrough" | "visibleTarget" | "visibleFallthrough" | { flag: number };

/** Entries of one type in memory, at `base + index × stride`. */
export interface Access {
  base: Operand;
  index: Operand;
  stride: 1 | 2 | 4 | 8;
  signed: boolean;
  /** Every value that `base` can have. */
  regions: number[];
  /** What to report if the index is out of range. */
  fault: number;
}

/** Four or eight values side by side. Fewer `lanes` than that are repeated. */
export type Pack =
  | { kind: "constant"; lanes: number[] }
  /** The first is shifted right by `shift`. */
  | { kind: "scalars"; lanes: Operand[]; shift: number }
  | { kind: "load"; accesses: Access[] }
  | { kind: "operation"; name: string; inputs: Pack[]; count?: number };

/** A place in the source, as reached through one chain of calls. Every trip of an unrolled loop has the same. */
export interface SourceSite {
  /** Stands for the expression or statement, whoever called it. */
  node: object;
  /** The innermost of the entrant's own expressions there, as the front end numbers them. */
  at: number;
}

interface Annotations {
  site?: SourceSite | undefined;
  /** Its table or last operand follows from declared sizes, or it serves only to observe: it carries no constant of the entry's. */
  derived?: "from declarations" | "to observe" | undefined;
  /** Set by range analysis: what is known here of each of `operandsOf(statement)`. Missing where nothing reaches. */
  known?: Range[];
}

export type Statement = Annotations &
  (
    | { kind: "input"; target: Variable; input: Input }
    | { kind: "compute"; target: Variable; operator: Operator; operands: Operand[] }
    /** An undefined entry is one that the selector never picks. */
    | { kind: "lookup"; target: Variable; selector: Operand; table: readonly (number | undefined)[] }
    /** Stops the run unless `index` is a whole number below `size`. */
    | { kind: "check"; target: Variable; index: Operand; size: Operand; base: Operand; fault: number }
    | { kind: "load"; target: Variable; access: Access; range: Range }
    | { kind: "store"; access: Access; value: Operand }
    /** Gives a variable its value on one of the paths that meet below. */
    | { kind: "move"; target: Variable; source: Operand }
    | { kind: "if"; condition: Operand; consequent: Statement[]; alternate: Statement[] }
    | { kind: "block"; label: object; body: Statement[] }
    /** Runs `moves`, then leaves the block with this label. */
    | { kind: "jump"; label: object; moves: Statement[] }
    /** Repeats until a jump leaves it. */
    | { kind: "loop"; carried: Carried[]; body: Statement[]; fault: number }
    | { kind: "fault"; fault: number }
    | { kind: "score"; prediction: Operand }
    /** Tells the host of an observing program something, and gets no answer. */
    | { kind: "report"; what: number; operands: Operand[] }
    | { kind: "packedStore"; accesses: Access[]; pack: Pack }
    | { kind: "packedSum"; target: Variable; packs: { pack: Pack; lanes: number }[] }
  );

export interface Carried {
  variable: Variable;
  initial: Operand;
  next: Operand;
}

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export function bodiesOf(statement: Statement): Statement[][] {
  if (statement.kind === "if") return [statement.consequent, statement.alternate];
  if (statement.kind === "jump") return [statement.moves];
  return "body" in statement ? [statement.body] : [];
}

/** The ends of a statement's packs. What it stores to is given as one more load. */
export function leavesOf(statement: StatementOf<"packedStore" | "packedSum">): Exclude<Pack, { kind: "operation" }>[] {
  const leaves = (pack: Pack): ReturnType<typeof leavesOf> =>
    pack.kind === "operation" ? pack.inputs.flatMap(leaves) : [pack];
  if (statement.kind === "packedSum") return statement.packs.flatMap(({ pack }) => leaves(pack));
  return [{ kind: "load", accesses: statement.accesses }, ...leaves(statement.pack)];
}

/** What a statement reads itself. A loop's `next` values are read at the end of its body, and are not among them. */
export function operandsOf(statement: Statement): Operand[] {
  switch (statement.kind) {
    case "compute":
    case "report":
      return statement.operands;
    case "lookup":
      return [statement.selector];
    case "check":
      return [statement.index, statement.size, statement.base];
    case "load":
      return [statement.access.base, statement.access.index];
    case "store":
      return [statement.access.base, statement.access.index, statement.value];
    case "move":
      return [statement.source];
    case "if":
      return [statement.condition];
    case "loop":
      return statement.carried.map(({ initial }) => initial);
    case "score":
      return [statement.prediction];
    case "packedStore":
    case "packedSum":
      return leavesOf(statement).flatMap((leaf) => (leaf.kind === "load" ? [leaf.accesses[0].index] : leaf.lanes));
    default:
      return [];
  }
}

export function forEachStatement(body: Statement[], visit: (statement: Statement) => void): void {
  for (const statement of body) {
    visit(statement);
    for (const nested of bodiesOf(statement)) forEachStatement(nested, visit);
  }
}
