// Counts the constants in a step, before it is optimised. However the source wrote them, they reach the step in one of
// three ways: as a table, as operands, or as the choice of which code is repeated, and on which values.

import type { Declaration } from "../../program/declarations.js";
import type { Layout } from "../../program/layout.js";
import type { Operand, SourceSite, Statement } from "../ir.js";
import { bodiesOf, forEachStatement, operandsOf, Variable } from "../ir.js";
import { liveItems } from "../optimise/dead-code.js";
import { Ledger, listKey } from "./coding.js";

export interface Rom {
  bits: number;
  /** Where in the source the most of them are. */
  at: number;
}

/** The lists that each place in the source gave rise to, by what they describe. */
class Lists {
  readonly #bySite = new Map<SourceSite, Map<string, number[]>>();

  add(site: SourceSite, what: string, value: number): void {
    const lists = this.#bySite.get(site) ?? new Map<string, number[]>();
    this.#bySite.set(site, lists);
    const list = lists.get(what);
    if (list) list.push(value);
    else lists.set(what, [value]);
  }

  /** One expression's lists, joined caller after caller. A helper's constant is then paid for once, and no call is free. */
  byNode(): Iterable<{ site: SourceSite; what: string; values: number[] }> {
    const joined = new Map<string, { site: SourceSite; what: string; values: number[] }>();
    const nodeNumber = numbering<object>();
    for (const [site, lists] of this.#bySite) {
      for (const [what, values] of lists) {
        const key = `${nodeNumber(site.node)} ${what}`;
        const list = joined.get(key) ?? { site, what, values: [] };
        joined.set(key, list);
        for (const value of values) list.values.push(value);
      }
    }
    return joined.values();
  }
}

/** Numbers things in the order in which they are first met. */
function numbering<Item>(): (item: Item) => number {
  const numbers = new Map<Item, number>();
  return (item) => numbers.get(item) ?? numbers.set(item, numbers.size).size - 1;
}

const NO_SITE: SourceSite = { node: {}, at: -1 };

class Census {
  readonly tables: { site: SourceSite; values: number[] }[] = [];
  readonly constants = new Lists();
  /** What follows each statement, and which variables it reads. */
  readonly shapes = new Lists();
  /** Each test that the source writes out is worth a bit, which is what a tree of conditions holds in its shape. */
  readonly tests = new Map<object, SourceSite>();
  readonly #live: ReadonlySet<unknown>;
  readonly #declarationAt: ReadonlyMap<number, number>;
  readonly #bases = new Set<Operand>();
  readonly #nodeNumber = numbering<object>();
  readonly #roleNumber = numbering<string>();
  /** The role that defined each variable, and how many that role had defined before. */
  readonly #definitions = new Map<Variable, [role: number, count: number]>();
  readonly #defined: number[] = [];
  #previous = { site: NO_SITE, what: "" };

  constructor(step: Statement[], { addresses }: Layout) {
    this.#live = liveItems(step, ({ derived }) => derived !== "to observe");
    this.#declarationAt = new Map(addresses.flatMap((address, position) => [[address, position] as const]));
    forEachStatement(step, (statement) => "access" in statement && this.#bases.add(statement.access.base));
    this.#visit(step);
  }

  #follow(site: SourceSite, what: string): number {
    const role = this.#roleNumber(`${this.#nodeNumber(site.node)} ${what}`);
    this.shapes.add(this.#previous.site, `after ${this.#previous.what}`, role);
    this.#previous = { site, what };
    return role;
  }

  #define(variable: Variable, role: number): void {
    if (this.#definitions.has(variable)) return;
    this.#definitions.set(variable, [role, this.#defined[role] ?? 0]);
    this.#defined[role] = (this.#defined[role] ?? 0) + 1;
  }

  #read(site: SourceSite, what: string, operand: Operand): void {
    const [role, count] = operand instanceof Variable ? (this.#definitions.get(operand) ?? [-1, 0]) : [-1, 0];
    this.shapes.add(site, `source of ${what}`, role);
    if (typeof operand === "number") this.constants.add(site, what, operand);
    else this.shapes.add(site, `age of ${what}`, (this.#defined[role] ?? 0) - count);
  }

  /** The operands that the entry chose. An address stands for its declaration's number. */
  #operandsOf(statement: Statement): Operand[] {
    const operands = operandsOf(statement);
    if (statement.kind === "check") return operands.slice(0, 1);
    if ("access" in statement && typeof operands[0] === "number")
      return operands.with(0, this.#declarationAt.get(operands[0]) ?? 0);
    if (statement.kind === "loop")
      return statement.carried.flatMap(({ variable, initial }) => (this.#live.has(variable) ? [initial] : []));
    return statement.derived ? operands.slice(0, 1) : operands;
  }

  #visit(body: Statement[]): void {
    let moves = 0;
    for (const statement of body) {
      if (!this.#live.has(statement)) continue;
      const { site = NO_SITE, kind } = statement;
      const what = kind === "compute" ? statement.operator : kind === "move" ? `move ${moves++}` : kind;
      const role = this.#follow(site, what);
      for (const [position, operand] of this.#operandsOf(statement).entries())
        this.#read(site, `${what} ${position}`, operand);
      if ("target" in statement) this.#define(statement.target, role);
      if (kind === "if") this.tests.set(site.node, site);
      if (kind === "lookup" && !statement.derived) {
        const values = statement.table.filter((value) => value !== undefined);
        const isBase = this.#bases.has(statement.target);
        this.tables.push({
          site,
          values: isBase ? values.map((address) => this.#declarationAt.get(address) ?? 0) : values,
        });
      }
      const carried = kind === "loop" ? statement.carried.filter(({ variable }) => this.#live.has(variable)) : [];
      for (const { variable } of carried) this.#define(variable, role);
      for (const inner of bodiesOf(statement)) {
        this.#visit(inner);
        this.#follow(site, `end of ${what}`);
      }
      for (const { next } of carried) this.#read(site, "next", next);
    }
  }
}

/** Starting values that repeat within this many entries are free, as a register's starting value is. */
const FREE_PATTERN = 16;

export function countRom(step: Statement[], declarations: readonly Declaration[], layout: Layout): Rom {
  const { tables, constants, shapes, tests } = new Census(step, layout);
  const ledger = new Ledger();
  const byPlace = new Map<number, number>();
  const add = ({ at }: SourceSite, bits: number): void => void byPlace.set(at, (byPlace.get(at) ?? 0) + bits);

  const tableNumber = numbering<string>();
  let distinct = 0;
  // A table is paid for once, and each use of it says which table it means.
  for (const { site, values } of tables) {
    const number = tableNumber(listKey(values));
    if (number === distinct) {
      add(site, ledger.charge(values));
      distinct++;
    }
    constants.add(site, "table", number);
  }
  for (const { site, values } of constants.byNode()) add(site, ledger.charge(values));
  for (const { site, what, values } of shapes.byNode()) {
    // A shape that never changes is that of the source itself.
    if (values.every((value) => value === values[0])) continue;
    add(site, ledger.charge(what.startsWith("age") ? values : values.map(numbering())));
  }
  for (const { fill } of declarations) {
    if (fill && "values" in fill && fill.values.length > FREE_PATTERN) add(NO_SITE, ledger.charge(fill.values));
  }
  for (const site of tests.values()) add(site, 1);

  const rom: Rom = { bits: 0, at: -1 };
  for (const [at, bits] of byPlace) {
    rom.bits += bits;
    if (bits > (byPlace.get(rom.at) ?? 0) || rom.at < 0) rom.at = at;
  }
  return rom;
}
