import {
  type Carried,
  forEachStatement,
  type Operand,
  operandsOf,
  type Range,
  type Statement,
  type StatementOf,
  Variable,
} from "../ir.js";
import { ANY, BIT, between, exactly, INT32, resultRange, seesSignOfZero, UINT32, union, within } from "./ranges.js";

/** What the conditions passed so far add to the variables' ranges; undefined where no path leads. */
type Facts = ReadonlyMap<Variable, Range> | undefined;

/** How often a loop's variable may grow before its bound is given up. */
const PATIENCE = 3;
/** Each condition copies the facts, so the oldest are forgotten. */
const MAX_FACTS = 128;

function widen(before: Range, after: Range): Range {
  if (!after.whole) return ANY;
  const least = after.least >= before.least ? after.least : [0, -1, INT32.least].find((bound) => bound <= after.least);
  const most = after.most <= before.most ? after.most : [INT32.most, UINT32.most].find((bound) => bound >= after.most);
  return least === undefined || most === undefined ? ANY : between(least, most);
}

function meet(a: Facts, b: Facts): Facts {
  if (!a || !b || a === b) return a ?? b;
  const common = new Map<Variable, Range>();
  for (const [variable, range] of a) {
    const other = b.get(variable);
    const either = other && (other === range ? range : union(range, other));
    if (either && !within(variable.range ?? ANY, either)) common.set(variable, either);
  }
  return common;
}

class Analysis {
  seesSignOfZero = false;
  readonly #signedZero: boolean;
  readonly #definitions = new Map<Operand, StatementOf<"compute">>();
  readonly #arrivals = new Map<object, Facts>();
  readonly #invariants = new Map<Carried, Range>();

  constructor(signedZero: boolean) {
    this.#signedZero = signedZero;
  }

  #rangeOf(operand: Operand, facts: Facts): Range {
    if (typeof operand === "number") return exactly(operand, this.#signedZero);
    return facts?.get(operand) ?? operand.range ?? ANY;
  }

  #narrow(facts: Facts, operand: Operand, least: number, most: number): Facts {
    const range = this.#rangeOf(operand, facts);
    if (!facts || (least <= range.least && most >= range.most)) return facts;
    const narrowed = between(Math.max(least, range.least), Math.min(most, range.most));
    if (narrowed.least > narrowed.most) return undefined;
    if (!(operand instanceof Variable)) return facts;
    const recent = facts.size < MAX_FACTS ? facts : [...facts].slice(MAX_FACTS / 2);
    return new Map(recent).set(operand, narrowed);
  }

  #exclude(facts: Facts, operand: Operand, other: Range): Facts {
    const { least, most } = this.#rangeOf(operand, facts);
    if (other.least !== other.most) return facts;
    return this.#narrow(facts, operand, least + Number(least === other.least), most - Number(most === other.least));
  }

  #assume(before: Facts, condition: Operand, holds: boolean): Facts {
    const facts = this.#narrow(before, condition, Number(holds), Number(holds));
    const definition = this.#definitions.get(condition);
    if (!facts || !definition) return facts;
    const { operator, operands } = definition;
    if (operator === "not") return this.#assume(facts, operands[0], !holds);
    const [left, right = 0] = operands;
    const [a, b] = [this.#rangeOf(left, facts), this.#rangeOf(right, facts)];
    if (!a.whole || !b.whole) return facts;
    if (operator === "==" || operator === "truthy") {
      if (holds !== (operator === "==")) return this.#exclude(this.#exclude(facts, left, b), right, a);
      return this.#narrow(this.#narrow(facts, left, b.least, b.most), right, a.least, a.most);
    }
    if (operator !== "<" && operator !== "<=") return facts;
    const gap = Number(holds === (operator === "<"));
    const [low, high, lows, highs] = holds ? ([left, right, a, b] as const) : ([right, left, b, a] as const);
    return this.#narrow(this.#narrow(facts, low, -Infinity, highs.most - gap), high, lows.least + gap, Infinity);
  }

  #lookup({ table }: StatementOf<"lookup">, selector: Range): Range {
    let range: Range | undefined;
    for (const entry of table.slice(Math.max(0, selector.least), selector.most + 1)) {
      if (entry === undefined) continue;
      const exact = exactly(entry, this.#signedZero);
      range = range ? union(range, exact) : exact;
    }
    return range ?? between(0, 0);
  }

  /** Finds ranges that hold on every trip: grow them until they are stable, then take back what widening overshot. */
  #loop({ carried, body }: StatementOf<"loop">, facts: Facts): void {
    const initial = carried.map((item) => this.#rangeOf(item.initial, facts));
    const arrivals = new Map(this.#arrivals);
    const merged: Variable[] = [];
    forEachStatement(body, (statement) => statement.kind === "move" && merged.push(statement.target));
    const entering = merged.map(({ range }) => range);
    const trip = (head: Range[]): Range[] => {
      for (const [label, arrived] of arrivals) this.#arrivals.set(label, arrived);
      for (const [position, variable] of merged.entries()) variable.range = entering[position];
      for (const [position, { variable }] of carried.entries()) variable.range = head[position];
      const end = this.run(body, facts);
      return carried.map(({ next }, position) =>
        end ? union(initial[position], this.#rangeOf(next, end)) : initial[position],
      );
    };
    const covers = (head: Range[], next: Range[]): boolean =>
      next.every((range, position) => within(range, head[position]));
    const counts = ({ variable, next }: Carried): boolean => {
      const step = this.#definitions.get(next);
      return /^[+-]$/.test(step?.operator ?? "") && step?.operands[0] === variable;
    };

    let head = carried.map((item, position) =>
      union(initial[position], this.#invariants.get(item) ?? initial[position]),
    );
    let next = trip(head);
    for (let pass = 0; !covers(head, next); pass++) {
      head = head.map((range, position) => {
        if (within(next[position], range)) return range;
        const grown = union(range, next[position]);
        return pass >= PATIENCE || counts(carried[position]) ? widen(range, grown) : grown;
      });
      next = trip(head);
    }
    for (const [position, item] of carried.entries()) this.#invariants.set(item, head[position]);
    if (!covers(next, head) && !covers(next, trip(next))) trip(head);
  }

  #statement(statement: Statement, facts: Facts): Facts {
    const known = operandsOf(statement).map((operand) => this.#rangeOf(operand, facts));
    statement.known = known;
    switch (statement.kind) {
      case "input":
        statement.target.range = typeof statement.input === "object" ? BIT : UINT32;
        return facts;
      case "compute":
        this.#definitions.set(statement.target, statement);
        this.seesSignOfZero ||= seesSignOfZero(statement.operator, known);
        statement.target.range = resultRange(statement.operator, known, this.#signedZero);
        return facts;
      case "lookup":
        statement.target.range = this.#lookup(statement, known[0]);
        return facts;
      case "check": {
        const [index, size] = known;
        const most = Math.max(0, Math.min(size.most - 1, Math.floor(index.most)));
        statement.target.range = between(Math.min(most, Math.max(0, Math.ceil(index.least))), most);
        return facts;
      }
      case "load":
        statement.target.range = statement.range.whole ? statement.range : ANY;
        return facts;
      case "move":
        statement.target.range = union(statement.target.range ?? known[0], known[0]);
        return facts;
      case "if":
        return meet(
          this.run(statement.consequent, this.#assume(facts, statement.condition, true)),
          this.run(statement.alternate, this.#assume(facts, statement.condition, false)),
        );
      case "block": {
        this.#arrivals.set(statement.label, undefined);
        const end = meet(this.run(statement.body, facts), this.#arrivals.get(statement.label));
        this.#arrivals.delete(statement.label);
        return end;
      }
      case "jump":
        this.#arrivals.set(
          statement.label,
          meet(this.#arrivals.get(statement.label), this.run(statement.moves, facts)),
        );
        return undefined;
      case "loop":
        this.#loop(statement, facts);
        return undefined;
      default:
        return statement.kind === "fault" ? undefined : facts;
    }
  }

  run(body: Statement[], start: Facts): Facts {
    let facts = start;
    for (const statement of body) {
      if (facts) facts = this.#statement(statement, facts);
      else statement.known = undefined;
    }
    return facts;
  }
}

/** Sets the range of every variable, and what is known of each statement's operands. */
export function analyseRanges(step: Statement[]): void {
  for (const signedZero of [false, true]) {
    forEachStatement(step, (statement) => {
      if (statement.kind === "move") statement.target.range = undefined;
    });
    const analysis = new Analysis(signedZero);
    analysis.run(step, new Map());
    if (!analysis.seesSignOfZero) return;
  }
}
