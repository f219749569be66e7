import type { Operand, Range, Statement } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { ANY, between, within } from "../../compiler/optimise/ranges.js";
import type { Declaration } from "../../program/declarations.js";
import { valueRange } from "../../program/declarations.js";
import { outcomeOf } from "./bounds.js";
import { rangeOf } from "./evidence.js";
import type { Definition, StepGraph, Tested } from "./step-graph.js";

const MOST_DEPTH = 12;
const MOST_TERMS = 3;
const MOST_VISITS = 200;
/** A number this small may be made of conditions, as `Number(a) - Number(b)` is. */
const SMALL = between(-2, 2);

type Direction = "up" | "down";
type Directions = Record<Direction, boolean>;

/** What is added to a cell, in all and term by term. */
interface Step {
  range: Range;
  terms: Operand[];
}

/** Follows the values of one declaration from where they are read to where they are stored again. */
export class Counter {
  /** The directions in which `wrapOf` has seen it stepped. */
  readonly steps: Directions = { up: false, down: false };
  readonly #graph: StepGraph;
  readonly #declared: Declaration;
  readonly #reads: ReadonlySet<Statement | undefined>;
  readonly #least: number;
  readonly #most: number;
  #visits = 0;

  constructor(graph: StepGraph, declared: Declaration, reads: ReadonlySet<Statement | undefined>) {
    this.#graph = graph;
    this.#declared = declared;
    this.#reads = reads;
    [this.#least, this.#most] = valueRange(declared);
  }

  /** The direction in which storing this value can wrap, if any. */
  wrapOf(value: Operand, tested: Tested | undefined): Direction | undefined {
    this.#visits = 0;
    return this.#wrapOf(value, [tested], { up: false, down: false });
  }

  /** The directions in which a store under these conditions may put the cell back, as `if (x === 31) set(0)` does. */
  resetBy(tested: Tested | undefined): Directions {
    return this.#guarded([tested], []);
  }

  /** `held` is where `min` and `max` keep the value. */
  #wrapOf(value: Operand, tests: (Tested | undefined)[], held: Directions): Direction | undefined {
    let wrap: Direction | undefined;
    if (tests.length > MOST_DEPTH || this.#visits++ > MOST_VISITS) return undefined;
    for (const definition of this.#graph.sourcesOf(value)) {
      const { operator, operands, statement, tested } = definition;
      const step = this.#stepOf(definition);
      const known = [...tests, tested];
      if (step) {
        const [up, down] = [step.range.most > 0, step.range.least < 0];
        this.steps.up ||= up;
        this.steps.down ||= down;
        const { least, most } = ("target" in statement && rangeOf(statement.target)) || ANY;
        const [overflows, underflows] = [
          up && !held.up && most > this.#most,
          down && !held.down && least < this.#least,
        ];
        if (!overflows && !underflows) continue;
        const guarded = this.#guarded(known, step.terms);
        if (overflows && !guarded.up) wrap ??= "up";
        if (underflows && !guarded.down) wrap ??= "down";
      } else if (operator === "copy" || this.#isMask(definition)) wrap = this.#wrapOf(operands[0], known, held) ?? wrap;
      else if (operator === "min" || operator === "max") {
        for (const [side, operand] of operands.entries()) {
          // A bound that is known only at run time gets the benefit of the doubt.
          const bound = operands[1 - side];
          const holds = typeof bound !== "number" || (operator === "min" ? bound <= this.#most : bound >= this.#least);
          const inner = operator === "min" ? { ...held, up: held.up || holds } : { ...held, down: held.down || holds };
          wrap = this.#wrapOf(operand, known, inner) ?? wrap;
        }
      }
    }
    return wrap;
  }

  /** Masking a table's entry to its width stops nothing. A masked register is more likely meant to go round. */
  #isMask({ operator, operands }: Definition): boolean {
    const size = 2 ** this.#declared.bits;
    const isWholeWidth = operator === "&" ? operands[1] === size - 1 : operator === "%" && operands[1] === size;
    return isWholeWidth && this.#declared.entries > 1;
  }

  #isCell(value: Operand): boolean {
    return this.#graph.sourcesOf(value).some(({ statement }) => this.#reads.has(statement));
  }

  /** Whether a value is the cell after a few operations of the kinds that `through` matches. */
  #isMadeFromCell(value: Operand, through: RegExp, { orStepped = false, depth = 0 } = {}): boolean {
    return this.#graph.sourcesOf(value).some((definition) => {
      const { operator, operands, statement } = definition;
      if (this.#reads.has(statement) || (orStepped && this.#stepOf(definition))) return true;
      if (depth === MOST_TERMS || !through.test(operator)) return false;
      return operands.some((operand) => this.#isMadeFromCell(operand, through, { orStepped, depth: depth + 1 }));
    });
  }

  /** What is added to the cell, if this adds a small amount to it. */
  #stepOf({ operator, operands }: Definition, depth = 1): Step | undefined {
    if (operator !== "+" && operator !== "-") return undefined;
    for (const side of operator === "+" ? [0, 1] : [0]) {
      const term = operands[1 - side];
      const amount = rangeOf(term);
      if (!amount || Math.max(-amount.least, amount.most) > Math.max(2, (this.#most - this.#least) / 4)) continue;
      const [source, other] = this.#graph.sourcesOf(operands[side]);
      const before = this.#isCell(operands[side])
        ? { range: between(0, 0), terms: [] }
        : source && !other && depth < MOST_TERMS && this.#stepOf(source, depth + 1);
      // A step that shrinks as the cell nears a goal, as in a moving average, stops by itself.
      if (!before || this.#isMadeFromCell(term, /^(copy|trunc|floor|round|sign|[-+&%/]|>>>?)$/)) continue;
      const [least, most] = operator === "+" ? [amount.least, amount.most] : [-amount.most, -amount.least];
      return { range: between(before.range.least + least, before.range.most + most), terms: [...before.terms, term] };
    }
    return undefined;
  }

  /** The directions in which a comparison may hold the cell back; undefined if it is not about the cell. */
  #stoppedBy({ operator, operands }: Definition): Directions | undefined {
    if (!/^(<|<=|==|truthy)$/.test(operator)) return undefined;
    const [a, b = 0] = operands;
    const follows = (value: Operand, through: RegExp): boolean =>
      this.#isMadeFromCell(value, through, { orStepped: true });
    const side = operands.findIndex((operand) => follows(operand, /^(copy|abs|negate|min|max|[&|^%*]|>>>?)$/));
    if (side < 0) return undefined;
    if (outcomeOf(operator, rangeOf(a) ?? ANY, rangeOf(b) ?? ANY) !== undefined) return { up: false, down: false };
    const limit = side === 0 ? b : a;
    // Only a test against an end of the range is surely about that end alone.
    if (typeof limit !== "number" || !follows(operands[side], /^copy$/)) return { up: true, down: true };
    return { up: limit > this.#least, down: limit < this.#most };
  }

  /** The directions in which the cell is compared with a limit, on the way to a step or in working out its terms. */
  #guarded(tests: (Tested | undefined)[], terms: Operand[]): Directions {
    const guarded = { up: false, down: false };
    const conditions = new Set<Operand>(terms);
    const seen = new Set<Tested>();
    const gather = (first: Tested | undefined): void => {
      for (let test = first; test && !seen.has(test) && seen.size < MOST_VISITS; test = test.outer) {
        seen.add(test);
        conditions.add(test.condition);
      }
    };
    tests.forEach(gather);
    for (const condition of conditions) {
      if (guarded.up && guarded.down) break;
      for (const definition of this.#graph.definitionsOf(condition)) {
        const { operator, operands, tested } = definition;
        const stopped = this.#stoppedBy(definition);
        guarded.up ||= stopped?.up ?? false;
        guarded.down ||= stopped?.down ?? false;
        if (stopped || operator === "load" || conditions.size > MOST_VISITS) continue;
        if (operator === "copy") gather(tested);
        for (const operand of operands) {
          if (operand instanceof Variable && (operand.isBoolean || within(rangeOf(operand) ?? ANY, SMALL)))
            conditions.add(operand);
        }
      }
    }
    return guarded;
  }
}
