import { PREDICTIONS, RECORDS } from "../../program/layout.js";
import { LIBRARY } from "../../program/library.js";
import { RECORD_WORDS, TAKEN } from "../../traces/block.js";
import { bodiesOf, type Input, operandsOf, type Range, type Statement, type StatementOf } from "../ir.js";
import { typeOf } from "./locals.js";
import { type Known, knownAnywhere, type Operations } from "./operations.js";
import { loadOf, storeOf, type Tables } from "./tables.js";
import type { VectorWriter } from "./vectors.js";
import { F64, I32, I64, NO_RESULT } from "./wasm.js";

/** The parameters of `run`, then the locals of the loop over a block. */
export const LOCAL = {
  count: 0,
  targetMask: 1,
  fallthroughMask: 2,
  position: 3,
  record: 4,
  misses: 5,
  fuel: 6,
  spare: 7,
} as const;

/** The operations that one branch's loops may take: seconds of work, and enough to sweep a gigabyte of state. */
export const FUEL: number = 2 ** 33;
/** An inner loop gets this much more, so that the loop named is the one that does not end. */
const GRACE = 2 ** 29;
const LIBRARY_CALL_COST = 50;
const FLAGS_OFFSET = (RECORD_WORDS - 1) * 4;

/** The operations in one pass over `body`; a loop inside counts `trips` times. */
export function costOf(body: Statement[], trips: number): number {
  return body.reduce((cost, statement) => {
    const own =
      statement.kind === "compute" && LIBRARY.some((name) => name === statement.operator) ? LIBRARY_CALL_COST : 1;
    const nested = bodiesOf(statement).reduce((sum, inner) => sum + costOf(inner, trips), 0);
    return cost + own + nested * (statement.kind === "loop" ? trips : 1);
  }, 0);
}

export class StatementWriter {
  readonly #operations: Operations;
  readonly #tables: Tables;
  readonly #vectors: VectorWriter;
  /** The local that holds each register kept out of memory, by its address. */
  readonly #registers: ReadonlyMap<number, number>;
  readonly #observe: boolean;
  /** What encloses the code being written, innermost last. */
  readonly #enclosing: object[] = [];
  #loopDepth = 0;

  constructor(
    operations: Operations,
    tables: Tables,
    vectors: VectorWriter,
    registers: ReadonlyMap<number, number>,
    observe: boolean,
  ) {
    this.#operations = operations;
    this.#tables = tables;
    this.#vectors = vectors;
    this.#registers = registers;
    this.#observe = observe;
  }

  #input(input: Input): void {
    const { code } = this.#operations;
    code.op("local.get", LOCAL.record);
    if (typeof input === "object") {
      code
        .memory("i32.load", RECORDS + FLAGS_OFFSET)
        .constant(I32, Math.log2(input.flag))
        .op("i32.shr_u")
        .constant(I32, 1)
        .op("i32.and");
      return;
    }
    code.memory(
      "i32.load",
      RECORDS + { pc: 0, target: 4, visibleTarget: 4, fallthrough: 8, visibleFallthrough: 8 }[input],
    );
    if (input === "visibleTarget") code.op("local.get", LOCAL.targetMask).op("i32.and");
    if (input === "visibleFallthrough") code.op("local.get", LOCAL.fallthroughMask).op("i32.and");
  }

  #access(statement: StatementOf<"load" | "store">, [base, index, value]: Known[]): void {
    const operations = this.#operations;
    const { access } = statement;
    const register = access.regions.length === 1 ? this.#registers.get(access.regions[0]) : undefined;
    const offset = register === undefined ? operations.address(access, base, index) : 0;
    if (statement.kind === "store") operations.push(value, access.stride === 8 ? F64 : I32);
    if (register !== undefined) operations.code.op(statement.kind === "load" ? "local.get" : "local.set", register);
    else operations.code.memory(statement.kind === "load" ? loadOf(access) : storeOf(access), offset);
    if (statement.kind === "load") operations.assign(statement.target);
  }

  #fault(fault: number, value: Known = knownAnywhere(0), base: Known = knownAnywhere(0)): void {
    this.#operations.code.constant(I32, fault);
    this.#operations.push(value, F64);
    this.#operations.push(base, F64);
    this.#operations.code.op("call", 0).op("unreachable");
  }

  #nested(opening: string, marker: object, write: () => void): void {
    this.#operations.code.op(opening, NO_RESULT);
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
    const floor = -GRACE * this.#loopDepth++;
    this.#nested("loop", loop, () => {
      this.write(loop.body);
      assignAll("next");
      code
        .op("local.get", LOCAL.fuel)
        .constant(I64, costOf(loop.body, 0) + 3)
        .op("i64.sub")
        .op("local.tee", LOCAL.fuel);
      code.constant(I64, floor).op("i64.gt_s").op("br_if", 0);
      this.#fault(loop.fault);
    });
    this.#loopDepth--;
  }

  #score(prediction: Known): void {
    const { code } = this.#operations;
    if (this.#observe) {
      code.op("local.get", LOCAL.position);
      this.#operations.push(prediction, I32);
      code.memory("i32.store8", PREDICTIONS);
    }
    this.#operations.push(prediction, I32);
    this.#input({ flag: TAKEN });
    code.op("i32.xor").op("local.get", LOCAL.misses).op("i32.add").op("local.set", LOCAL.misses);
  }

  #statement(statement: Statement): void {
    const operations = this.#operations;
    const { code } = operations;
    const known = operandsOf(statement).map(
      (operand, position): Known => [operand, statement.known?.[position] as Range],
    );
    switch (statement.kind) {
      case "input":
        this.#input(statement.input);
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
      case "score":
        this.#score(known[0]);
    }
  }

  write(body: Statement[]): void {
    for (const statement of body) this.#statement(statement);
  }
}
