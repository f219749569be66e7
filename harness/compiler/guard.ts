// Puts back the checks and masks that the verifier could not do without, in a form that it can always follow.

import type { Area, Layout } from "../program/layout.js";
import { knownAnywhere } from "./emit/operations.js";
import type { Access, Operand, Operator, Range, Statement, StatementOf } from "./ir.js";
import { bodiesOf, forEachStatement, leavesOf, operandsOf, Variable } from "./ir.js";
import { BIT, between, INT32 } from "./optimise/ranges.js";
import type { Complaint } from "./verify/verify.js";

type Table = readonly (number | undefined)[];

/** Builds the statements that go before one that is guarded. They rely on no range that the optimiser found. */
class Guard {
  readonly statements: Statement[] = [];
  readonly #areas: ReadonlyMap<number, Area>;
  readonly #lookups: ReadonlyMap<Operand, StatementOf<"lookup">>;

  constructor(areas: ReadonlyMap<number, Area>, lookups: ReadonlyMap<Operand, StatementOf<"lookup">>) {
    this.#areas = areas;
    this.#lookups = lookups;
  }

  #add(range: Range, statementFor: (target: Variable) => Statement): Variable {
    const target = Object.assign(new Variable(), { range });
    this.statements.push(withKnown(statementFor(target)));
    return target;
  }

  compute(operator: Operator, operands: Operand[], range: Range = INT32): Variable {
    return this.#add(range, (target) => ({ kind: "compute", target, operator, operands }));
  }

  /** A position in a table of this length, whatever the selector is. */
  confine(selector: Operand, length: number): Variable {
    return this.compute("index", [this.compute("|", [selector, 0]), length - 1], between(0, INT32.most));
  }

  /** The access with an address that the verifier can follow, and a way to get any figure of the area that it reaches. */
  #locate(access: Access): { base: Operand; figure(of: (area: Area) => number): Operand } {
    const lookup = this.#lookups.get(access.base);
    const areaAt = (address: number): Area => this.#areas.get(address) as Area;
    if (!lookup) return { base: access.regions[0], figure: (of) => of(areaAt(access.regions[0])) };
    const selector = this.confine(lookup.selector, lookup.table.length);
    const figure = (of: (area: Area) => number): Operand => {
      const table: Table = lookup.table.map((address) => address && of(areaAt(address)) | 0);
      const values = new Set(table.filter((value) => value !== undefined));
      if (values.size === 1) return [...values][0];
      return this.#add(INT32, (target) => ({ kind: "lookup", target, selector, table }));
    };
    return { base: figure(({ address }) => address), figure };
  }

  #check(index: Operand, size: Operand, base: Operand, fault: number): Variable {
    const whole = this.compute("|", [index, 0]);
    return this.#add(INT32, (target) => ({ kind: "check", target, index: whole, size, base, fault }));
  }

  scalar(statement: StatementOf<"load" | "store">, needs: ReadonlySet<string>): void {
    const { access } = statement;
    const { base, figure } = this.#locate(access);
    // With another selector, the verifier no longer knows of the first check or mask.
    const isChosen = typeof base !== "number";
    const index =
      isChosen || needs.has("bounds")
        ? this.#check(
            access.index,
            figure(({ entries }) => entries),
            base,
            access.fault,
          )
        : access.index;
    statement.access = { ...access, base, index };
    const { use, signed } = this.#areas.get(access.regions[0]) as Area;
    if (statement.kind === "load" || use !== "state") return;
    const spare = figure(({ bits }) => 32 - bits);
    statement.value = this.compute(signed ? ">>" : ">>>", [this.compute("<<", [statement.value, spare]), spare]);
  }

  /** A vector's address is that of its first lane. */
  row(accesses: Access[]): void {
    const [first] = accesses;
    if (typeof first.index === "number") return;
    const { entries } = this.#areas.get(first.regions[0]) as Area;
    const room = Math.max(0, entries - accesses.length + 1);
    accesses[0] = { ...first, index: this.#check(first.index, room, first.base, first.fault) };
  }

  cutLanes(statement: StatementOf<"packedStore">): void {
    const areas = statement.accesses.map(({ regions }) => this.#areas.get(regions[0]) as Area);
    const apply = (name: string, of: (area: Area) => number): void => {
      statement.pack = {
        kind: "operation",
        name,
        inputs: [statement.pack, { kind: "constant", lanes: areas.map(of) }],
      };
    };
    apply("v128.and", ({ bits }) => 2 ** bits - 1);
    if (!areas[0].signed) return;
    apply("v128.xor", ({ bits }) => 2 ** (bits - 1));
    apply("i16x8.sub", ({ bits }) => 2 ** (bits - 1));
  }
}

function withKnown(statement: Statement): Statement {
  statement.known = operandsOf(statement).map((operand) => knownAnywhere(operand)[1]);
  return statement;
}

function protect(statement: Statement, needs: ReadonlySet<string>, guard: Guard): void {
  if (statement.kind === "load" || statement.kind === "store") guard.scalar(statement, needs);
  else if (statement.kind === "lookup") statement.selector = guard.confine(statement.selector, statement.table.length);
  else if (statement.kind === "score") statement.prediction = guard.compute("&", [statement.prediction, 1], BIT);
  else if (statement.kind === "packedStore" || statement.kind === "packedSum") {
    if (needs.has("bounds")) for (const leaf of leavesOf(statement)) if (leaf.kind === "load") guard.row(leaf.accesses);
    if (statement.kind === "packedStore") guard.cutLanes(statement);
  }
  withKnown(statement);
}

/** Guards each statement that the verifier complained of. */
export function addGuards(step: Statement[], complaints: readonly Complaint[], layout: Layout): void {
  const needs = new Map<unknown, Set<string>>();
  for (const { source, about } of complaints) needs.set(source, (needs.get(source) ?? new Set<string>()).add(about));
  const areas = new Map(layout.areas.map((area) => [area.address, area]));
  const lookups = new Map<Operand, StatementOf<"lookup">>();
  forEachStatement(step, (statement) => statement.kind === "lookup" && lookups.set(statement.target, statement));
  const visit = (body: Statement[]): void => {
    for (const statement of body.splice(0)) {
      bodiesOf(statement).forEach(visit);
      const needed = needs.get(statement);
      if (needed) {
        const guard = new Guard(areas, lookups);
        protect(statement, needed, guard);
        body.push(...guard.statements);
      }
      body.push(statement);
    }
  };
  visit(step);
}
