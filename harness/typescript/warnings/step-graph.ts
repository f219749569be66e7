import type { Operand, Operator, Statement } from "../../compiler/ir.js";
import { bodiesOf, operandsOf } from "../../compiler/ir.js";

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

  constructor(step: Statement[]) {
    this.#visit(step, undefined);
  }

  definitionsOf(operand: Operand): readonly Definition[] {
    return this.#definitions.get(operand) ?? [];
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

  #add<Key>(lists: Map<Key, Definition[]>, key: Key, definition: Definition): void {
    const known = lists.get(key);
    if (known) known.push(definition);
    else lists.set(key, [definition]);
  }

  /** Returns the conditions that decide whether the body jumps away, and so whether what follows it runs. */
  #visit(body: Statement[], outer: Tested | undefined): { label: object; tested: Tested | undefined }[] {
    const exits: { label: object; tested: Tested | undefined }[] = [];
    let tested = outer;
    for (const statement of body) {
      const { kind } = statement;
      const operator =
        kind === "compute"
          ? statement.operator
          : kind === "load" || kind === "lookup" || kind === "input"
            ? kind
            : "copy";
      const operands = kind === "check" ? [statement.index] : operandsOf(statement).slice();
      const definition: Definition = { operator, operands, statement, tested };
      if ("target" in statement) this.#add(this.#definitions, statement.target, definition);
      if (kind === "score") this.#predictions.push(definition);
      if (kind === "store") {
        this.#tested.set(statement, tested);
        for (const address of statement.access.regions) this.#add(this.#stores, address, definition);
      }
      if (kind === "jump") exits.push({ label: statement.label, tested });
      const inside = kind === "if" ? { condition: statement.condition, outer: tested } : tested;
      const leaving = bodiesOf(statement)
        .flatMap((inner) => this.#visit(inner, inside))
        .filter(({ label }) => kind !== "block" || label !== statement.label);
      for (const exit of leaving) {
        exits.push(exit);
        if (exit.tested) tested = { condition: exit.tested.condition, outer: tested };
      }
      if (kind === "if" && leaving.length > 0) tested = { condition: statement.condition, outer: tested };
      for (const { variable, initial, next } of kind === "loop" ? statement.carried : []) {
        this.#add(this.#definitions, variable, { ...definition, operands: [initial], tested });
        this.#add(this.#definitions, variable, { ...definition, operands: [next], tested });
      }
    }
    return exits;
  }
}
