import type { Operand, Operator, Statement } from "../../compiler/ir.js";
import { bodiesOf, operandsOf } from "../../compiler/ir.js";
import type { Allowance } from "./allowance.js";
import { addTo } from "./groups.js";

/** The conditions that were tested on the way to a statement, innermost first. */
export interface Tested {
  condition: Operand;
  outer: Tested | undefined;
}

/** One way in which a variable gets its value. A move is a `copy`, and a loop's variable has two. */
export interface Definition {
  operator: Operator | "load" | "lookup" | "input";
  operands: readonly Operand[];
  statement: Statement;
  tested: Tested | undefined;
}

/** Where each value of a step comes from. It is taken before the optimiser rewrites the step. */
export class StepGraph {
  readonly #definitions = new Map<Operand, Definition[]>();
  readonly #tested = new Map<Statement, Tested | undefined>();
  /** The stores to each address, with what they read. */
  readonly #stores = new Map<number, Definition[]>();
  readonly #predictions: Definition[] = [];
  /** How many blocks are around each block. */
  readonly #depths = new Map<object, number>();
  readonly #allowance: Allowance;
  /** The number of statements. */
  size = 0;

  constructor(step: Statement[], allowance: Allowance) {
    this.#allowance = allowance;
    this.#visit(step, undefined, 0);
  }

  definitionsOf(operand: Operand): readonly Definition[] {
    return this.#allowance.pay(this.#definitions.get(operand) ?? []);
  }

  /** The definitions of a value, seen through copies and `| 0`. */
  sourcesOf(value: Operand): readonly Definition[] {
    let definitions = this.definitionsOf(value);
    while (definitions.length === 1) {
      const [{ operator, operands }] = definitions;
      if (operator !== "copy" && !(operator === "|" && operands[1] === 0)) break;
      definitions = this.definitionsOf(operands[0]);
    }
    return definitions;
  }

  testedBefore(store: Statement): Tested | undefined {
    return this.#tested.get(store);
  }

  /** The addresses of the state whose values can reach a prediction, in this branch or a later one. */
  influentialState(): Set<number> {
    const addresses = new Set<number>();
    const seen = new Set<unknown>();
    const pending = [...this.#predictions];
    const follow = (definitions: readonly Definition[] = []): void => {
      if (seen.has(definitions)) return;
      seen.add(definitions);
      for (const definition of definitions) pending.push(definition);
    };
    for (let next = pending.pop(); next; next = pending.pop()) {
      for (const operand of next.operands) follow(this.#definitions.get(operand));
      for (let tested = next.tested; tested && !seen.has(tested); tested = tested.outer) {
        seen.add(tested);
        follow(this.#definitions.get(tested.condition));
      }
      for (const address of next.statement.kind === "load" ? next.statement.access.regions : []) {
        addresses.add(address);
        follow(this.#stores.get(address));
      }
    }
    return addresses;
  }

  #record(statement: Statement, tested: Tested | undefined): void {
    const { kind } = statement;
    const isSource = kind === "load" || kind === "lookup" || kind === "input";
    const operator = kind === "compute" ? statement.operator : isSource ? kind : "copy";
    const operands = kind === "check" ? [statement.index] : operandsOf(statement).slice();
    const definition: Definition = { operator, operands, statement, tested };
    if ("target" in statement) addTo(this.#definitions, statement.target, definition);
    if (kind === "score") this.#predictions.push(definition);
    if (kind === "store") {
      this.#tested.set(statement, tested);
      for (const address of statement.access.regions) addTo(this.#stores, address, definition);
    }
    for (const { variable, initial, next } of kind === "loop" ? statement.carried : []) {
      for (const source of [initial, next]) addTo(this.#definitions, variable, { ...definition, operands: [source] });
    }
  }

  /**
   * Returns the depth of the outermost block that the body may jump out of, and the conditions at the body's end.
   * Those that decide whether a statement jumps away also decide whether what follows it runs.
   */
  #visit(body: Statement[], outer: Tested | undefined, depth: number): { exit: number; tested: Tested | undefined } {
    let [exit, tested] = [Infinity, outer];
    this.size += body.length;
    for (const statement of body) {
      const { kind } = statement;
      this.#record(statement, tested);
      if (kind === "block") this.#depths.set(statement.label, depth);
      if (kind === "jump") exit = Math.min(exit, this.#depths.get(statement.label) ?? 0);
      let inside = kind === "if" ? { condition: statement.condition, outer: tested } : tested;
      for (const inner of bodiesOf(statement)) {
        const end = this.#visit(inner, inside, kind === "block" ? depth + 1 : depth);
        if (end.exit >= depth) continue;
        exit = Math.min(exit, end.exit);
        tested = inside = end.tested;
      }
    }
    return { exit, tested };
  }
}
