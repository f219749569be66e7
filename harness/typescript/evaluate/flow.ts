import type { SourceSite } from "../../compiler/ir.js";
import { type Operand, type Operator, type Statement, Variable } from "../../compiler/ir.js";
import type { FindingCode } from "../../support/findings.js";
import type { Note } from "./notes.js";
import { Cell, type Held, type Value } from "./values.js";

/** The entry cannot be compiled. `at` is an offset in its script. */
export class Refusal {
  readonly code: FindingCode;
  readonly message: string;
  readonly at: number;

  constructor(code: FindingCode, message: string, at: number) {
    this.code = code;
    this.message = message;
    this.at = at;
  }
}

/** Thrown once the current path has jumped away or stopped, so that nothing more is compiled for it. */
export const UNREACHABLE: unique symbol = Symbol("unreachable");

export interface Edge {
  moves: Statement[];
  changes: Map<Cell, Held>;
  value: Value;
  site: SourceSite;
  /** When it was taken, on the flow's clock. */
  time: number;
}

/** A site that also knows those inside the function that it calls. */
interface CallSite extends SourceSite {
  inner?: Map<object, CallSite>;
}

/** The expression or statement being compiled, and the call that it was reached through. */
export interface SourcePosition {
  node: object;
  caller: CallSite;
  /** Who wrote it. */
  author?: "entrant" | "sdk" | "built-in";
}

/** A place where paths meet. */
export interface Label {
  mark: number;
  edges: Edge[];
}

const MAX_WORK = 5_000_000;
const MAX_STATEMENTS = 150_000;
const COMPARISONS: ReadonlySet<Operator> = new Set(["<", "<=", "==", "truthy", "not"]);

/** The code emitted so far, and the contents of every cell on the path being compiled. */
export class Flow {
  out: Statement[] = [];
  /** The innermost of the entrant's own expressions being compiled. */
  at = -1;
  position: SourcePosition = { node: {}, caller: { node: {}, at: -1 } };
  /** Set while the statements emitted carry no constant of the entry's. */
  derived: Statement["derived"];
  /** The unrolled loop that made the most statements, not counting those of the loops inside it. */
  longestUnrolled = { at: -1, statements: 0 };
  /** The statements that unrolled loops have made. */
  unrolled = 0;
  emitted = 0;
  setupElementsRead = 0;
  readonly labels: Label[] = [];
  /** Why the run may stop, by fault number. */
  readonly faults: Refusal[] = [];
  /** Findings that do not stop compilation, so that all of them are reported at once. */
  readonly findings: Refusal[] = [];
  readonly notes: Note[] = [];
  /** Every function that was inlined. */
  readonly called = new Set<object>();
  lastFault?: Refusal;
  readonly #faultNumbers = new Map<string, number>();
  readonly #journal: { cell: Cell; previous: Held }[] = [];
  #clock = 0;
  work: number;

  /** False keeps every loop that can be kept. */
  readonly unrolls: boolean;

  constructor(work: number, unrolls = true) {
    this.work = work;
    this.unrolls = unrolls;
  }

  tick(): number {
    return ++this.#clock;
  }

  /** Whether every path through the code compiled into `list` at that time also gets here. */
  followsAlways(time: number, list?: object): boolean {
    return list === this.out && this.labels.every(({ edges }) => (edges.at(-1)?.time ?? 0) < time);
  }

  refuse(code: FindingCode, message: string): never {
    throw new Refusal(code, message, this.at);
  }

  report(code: FindingCode, message: string): void {
    const known = this.findings.some((finding) => finding.at === this.at && finding.code === code);
    if (!known) this.findings.push(new Refusal(code, message, this.at));
  }

  /** Notes a likely mistake in the expression being compiled. */
  warn(code: FindingCode, message: string): void {
    this.notes.push({ kind: "slip", at: this.at, code, message });
  }

  /** Bounds compile time by counting work, which is the same on every machine. */
  spend(work: number): void {
    this.work += work;
    if (this.work <= MAX_WORK && this.emitted <= MAX_STATEMENTS) return;
    const cause = `With every call inlined, the hooks pass the limit of ${MAX_STATEMENTS} operations or ${MAX_WORK} compilation steps.`;
    this.refuse("too-complex", `${cause} Use a loop in place of repeated or recursive calls.`);
  }

  site(): CallSite {
    const { node, caller } = this.position;
    caller.inner ??= new Map();
    const site = caller.inner.get(node) ?? { node, at: this.at };
    caller.inner.set(node, site);
    return site;
  }

  /** Runs `compile` with every statement marked as derived. */
  deriving<Result>(reason: Statement["derived"], compile: () => Result): Result {
    const outer = this.derived;
    this.derived = outer ?? reason;
    try {
      return compile();
    } finally {
      this.derived = outer;
    }
  }

  emit(statement: Statement): void {
    statement.site = this.site();
    statement.derived = this.derived;
    this.emitted++;
    this.out.push(statement);
  }

  compute(operator: Operator, operands: Operand[], isBoolean: boolean = COMPARISONS.has(operator)): Variable {
    const target = new Variable(isBoolean);
    this.emit({ kind: "compute", target, operator, operands });
    return target;
  }

  faultNumber(code: FindingCode, message: string): number {
    const key = `${this.at} ${message}`;
    if (!this.#faultNumbers.has(key)) {
      this.#faultNumbers.set(key, this.faults.push(new Refusal(code, message, this.at)) - 1);
    }
    return this.#faultNumbers.get(key) as number;
  }

  /** Ends the run if control gets here. */
  fault(code: FindingCode, message: string): never {
    const fault = this.faultNumber(code, message);
    this.lastFault = this.faults[fault];
    this.emit({ kind: "fault", fault });
    throw UNREACHABLE;
  }

  cell(held: Held): Cell {
    const cell = new Cell(this.tick());
    this.write(cell, held);
    return cell;
  }

  write(cell: Cell, held: Held): void {
    this.spend(1);
    this.#journal.push({ cell, previous: cell.held });
    cell.held = held;
  }

  mark(): number {
    return this.#journal.length;
  }

  /** The live cells written since `mark`, each with what it held then. */
  writtenSince(mark: number): Map<Cell, Held> {
    const written = new Map<Cell, Held>();
    for (let position = this.#journal.length - 1; position >= mark; position--) {
      const { cell, previous } = this.#journal[position];
      if (!cell.dead) written.set(cell, previous);
    }
    this.spend((this.#journal.length - mark) >> 4);
    return written;
  }

  rollBack(mark: number): void {
    for (const { cell, previous } of this.#journal.splice(mark).reverse()) cell.held = previous;
  }

  /** Compiles one side of a run-time decision into a list of its own, and leaves every cell as it was. */
  arm(compile: () => void, body: Statement[] = []): Statement[] {
    const { out, at, position } = this;
    const mark = this.mark();
    this.out = body;
    try {
      compile();
    } catch (thrown) {
      if (thrown !== UNREACHABLE) throw thrown;
    }
    this.rollBack(mark);
    this.out = out;
    this.at = at;
    this.position = position;
    return body;
  }

  /** Returns a function that undoes everything compiled from here on. */
  checkpoint(): () => void {
    const { out, at, position, emitted, longestUnrolled, unrolled } = this;
    const [mark, length, findings] = [this.mark(), out.length, this.findings.length];
    const notes = this.notes.length;
    const edges = this.labels.map((label) => label.edges.length);
    return () => {
      this.rollBack(mark);
      Object.assign(this, { out, at, position, emitted, longestUnrolled, unrolled });
      out.length = length;
      this.findings.length = findings;
      this.notes.length = notes;
      this.labels.length = edges.length;
      this.labels.forEach((label, position) => {
        label.edges.length = edges[position];
      });
    };
  }

  /** The value of `selector`'s entry in a constant table. */
  lookup(selector: Variable, table: readonly (number | undefined)[], isBoolean = false): Variable {
    const target = new Variable(isBoolean);
    this.emit({ kind: "lookup", target, selector, table });
    return target;
  }
}
