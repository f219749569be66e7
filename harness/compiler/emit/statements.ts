import { accountOf, OUTSIDE_LOOPS } from "../../program/meter.js";
import { loadOf, storeOf } from "../assemble/frame.js";
import { F64, I32 } from "../instructions.js";
import { operandsOf, type Range, type Statement, type StatementOf } from "../ir.js";
import type { Bookings } from "../work.js";
import { typeOf } from "./locals.js";
import { type Known, knownAnywhere, type Operations } from "./operations.js";
import type { Tables } from "./tables.js";
import type { VectorWriter } from "./vectors.js";

export class StatementWriter {
  readonly #operations: Operations;
  readonly #tables: Tables;
  readonly #vectors: VectorWriter;
  /** The addresses of the registers kept out of memory. */
  readonly #registers: readonly number[];
  /** Whether work outside loops is booked too. */
  readonly #metered: boolean;
  readonly #bookings: Bookings;
  /** What encloses the code being written, innermost last. */
  readonly #enclosing: object[] = [];
  /** Whose work is being booked: the innermost loop's. */
  #account = OUTSIDE_LOOPS;

  constructor(
    operations: Operations,
    tables: Tables,
    vectors: VectorWriter,
    registers: readonly number[],
    metered: boolean,
    bookings: Bookings,
  ) {
    this.#operations = operations;
    this.#tables = tables;
    this.#vectors = vectors;
    this.#registers = registers;
    this.#metered = metered;
    this.#bookings = bookings;
  }

  #access(statement: StatementOf<"load" | "store">, [base, index, value]: Known[]): void {
    const operations = this.#operations;
    const { access } = statement;
    const isKept = access.regions.length === 1 && this.#registers.includes(access.regions[0]);
    const offset = isKept ? access.regions[0] : operations.address(access, base, index);
    if (statement.kind === "store") operations.push(value, access.stride === 8 ? F64 : I32);
    if (isKept) operations.code.op(statement.kind === "load" ? "register.get" : "register.set", offset);
    else operations.code.op(statement.kind === "load" ? loadOf(access) : storeOf(access), offset);
    if (statement.kind === "load") operations.assign(statement.target);
  }

  #fault(fault: number, value: Known = knownAnywhere(0), base: Known = knownAnywhere(0)): void {
    this.#operations.push(value, F64);
    this.#operations.push(base, F64);
    this.#operations.code.op("fault", fault);
  }

  #nested(opening: string, marker: object, write: () => void): void {
    this.#operations.code.op(opening);
    this.#enclosing.push(marker);
    write();
    this.#enclosing.pop();
    this.#operations.code.op("end");
  }

  #loop(loop: StatementOf<"loop">): void {
    const operations = this.#operations;
    const { code } = operations;
    const assignAll = (source: "initial" | "next"): void => {
      for (const item of loop.carried) operations.push(knownAnywhere(item[source]), typeOf(item.variable.range));
      for (const { variable } of loop.carried.toReversed()) operations.assign(variable);
    };
    assignAll("initial");
    const outer = this.#account;
    this.#account = accountOf(loop.fault);
    this.#nested("loop", loop, () => {
      this.write(loop.body);
      assignAll("next");
      code.op("repeat", loop.fault);
    });
    this.#account = outer;
  }

  #statement(statement: Statement): void {
    const operations = this.#operations;
    const { code } = operations;
    code.source = statement;
    const known = operandsOf(statement).map(
      (operand, position): Known => [operand, statement.known?.[position] as Range],
    );
    switch (statement.kind) {
      case "input":
        if (typeof statement.input === "object") code.op("input.flag", statement.input.flag);
        else code.op(`input.${statement.input}`);
        operations.assign(statement.target);
        break;
      case "compute":
        operations.compute(statement.target, statement.operator, known);
        break;
      case "lookup":
        this.#tables.lookup(operations, statement, known[0]);
        break;
      case "check":
        operations.inBounds(known[0], known[1]);
        code.op("i32.eqz");
        this.#nested("if", statement, () => this.#fault(statement.fault, known[0], known[2]));
        operations.push(known[0], I32);
        operations.assign(statement.target);
        break;
      case "load":
      case "store":
        this.#access(statement, known);
        break;
      case "move":
        operations.push(known[0], typeOf(statement.target.range));
        operations.assign(statement.target);
        break;
      case "if":
        operations.push(known[0], I32);
        this.#nested("if", statement, () => {
          this.write(statement.consequent);
          if (statement.alternate.length > 0) code.op("else");
          this.write(statement.alternate);
        });
        break;
      case "block":
        this.#nested("block", statement.label, () => this.write(statement.body));
        break;
      case "jump":
        this.write(statement.moves);
        code.op("br", this.#enclosing.length - 1 - this.#enclosing.lastIndexOf(statement.label));
        break;
      case "loop":
        this.#loop(statement);
        break;
      case "fault":
        this.#fault(statement.fault);
        break;
      case "packedStore":
        this.#vectors.store(statement);
        break;
      case "packedSum":
        this.#vectors.sum(statement);
        break;
      case "report":
        for (const operand of known) operations.push(operand, F64);
        code.op("report", statement.what);
        break;
      case "score":
        operations.push(known[0], I32);
        code.op("score");
    }
  }

  #spend(work: number | undefined): void {
    if (work && (this.#metered || this.#account !== OUTSIDE_LOOPS))
      this.#operations.code.op("spend", work, this.#account);
  }

  write(body: Statement[]): void {
    this.#spend(this.#bookings.entering.get(body));
    for (const statement of body) {
      this.#spend(this.#bookings.reaching.get(statement));
      this.#statement(statement);
    }
  }
}
