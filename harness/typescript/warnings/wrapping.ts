// A counter that is stepped up and down with nothing to stop it. Histories, hashes and tags are not stepped, and a
// pointer is known by being used as an index.

import type { Operand, Range, Statement } from "../../compiler/ir.js";
import { Variable } from "../../compiler/ir.js";
import { between } from "../../compiler/optimise/ranges.js";
import type { Declaration } from "../../program/declarations.js";
import { isStored, valueRange } from "../../program/declarations.js";
import type { NoteOf } from "../evaluate/notes.js";
import type { Evidence, Slip } from "./evidence.js";
import { groupedBy, notesOf, rangeOf } from "./evidence.js";
import type { Definition, StepGraph, Tested } from "./step-graph.js";

/** A wider cell takes too many steps to wrap for that to be the usual slip. */
const WIDEST_COUNTER = 20;
const MOST_DEPTH = 12;
const MOST_CONDITIONS = 200;

interface Directions {
  up: boolean;
  down: boolean;
}

class Counter {
  readonly steps: Directions = { up: false, down: false };
  readonly #graph: StepGraph;
  readonly #reads: ReadonlySet<Statement | undefined>;
  readonly #least: number;
  readonly #most: number;
  #visits = 0;

  constructor(graph: StepGraph, declared: Declaration, notes: NoteOf<"access">[]) {
    this.#graph = graph;
    this.#reads = new Set(notes.map(({ statement }) => statement));
    [this.#least, this.#most] = valueRange(declared);
  }

  /** The definitions of a value, seen through copies and `| 0`. */
  #sources(value: Operand): readonly Definition[] {
    const definitions = this.#graph.definitionsOf(value);
    const [{ operator, operands } = { operator: "", operands: [] }] = definitions;
    const isCopy = definitions.length === 1 && (operator === "copy" || (operator === "|" && operands[1] === 0));
    return isCopy ? this.#sources(operands[0]) : definitions;
  }

  #isCell(value: Operand): boolean {
    return this.#sources(value).some(({ statement }) => this.#reads.has(statement));
  }

  /** What is added to the cell, if this adds a small amount to it. */
  #stepOf({ operator, operands }: Definition): Range | undefined {
    if (operator !== "+" && operator !== "-") return undefined;
    const side = this.#isCell(operands[0]) ? 0 : operator === "+" && this.#isCell(operands[1]) ? 1 : undefined;
    const amount = side === undefined ? undefined : rangeOf(operands[1 - side]);
    if (!amount || Math.max(-amount.least, amount.most) > Math.max(2, (this.#most - this.#least) / 4)) return undefined;
    // A step that shrinks as the cell nears a goal, as in a moving average, stops by itself.
    if (this.dependsOn(operands[1 - (side ?? 0)])) return undefined;
    return operator === "+" ? amount : between(-amount.most, -amount.least);
  }

  /** Whether the value is the cell, or the cell after a step, on some path. */
  #follows(value: Operand, depth = 0): boolean {
    if (this.#visits++ > 100 * MOST_CONDITIONS) return true;
    return this.#sources(value).some((definition) => {
      if (this.#reads.has(definition.statement) || this.#stepOf(definition)) return true;
      return (
        depth < 3 &&
        /^(copy|abs|min|max|&|%)$/.test(definition.operator) &&
        definition.operands.some((operand) => this.#follows(operand, depth + 1))
      );
    });
  }

  /** Whether a value is worked out from the cell in a few steps of arithmetic. */
  dependsOn(index: Operand, depth = 0): boolean {
    return (
      depth < 4 &&
      this.#sources(index).some(
        ({ operator, operands, statement }) =>
          this.#reads.has(statement) ||
          (/^(copy|trunc|[-+&%/]|>>>?)$/.test(operator) &&
            operands.some((operand) => this.dependsOn(operand, depth + 1))),
      )
    );
  }

  /** The directions in which some tested condition compares the cell with a limit. */
  #guarded(tests: (Tested | undefined)[]): Directions {
    const guarded = { up: false, down: false };
    const conditions = new Set<Operand>();
    const gather = (first: Tested | undefined): void => {
      for (let test = first; test && conditions.size < MOST_CONDITIONS; test = test.outer)
        conditions.add(test.condition);
    };
    tests.forEach(gather);
    for (const condition of conditions) {
      for (const { operator, operands, tested } of this.#graph.definitionsOf(condition)) {
        const side = /^(<|<=|==|truthy)$/.test(operator) ? operands.findIndex((operand) => this.#follows(operand)) : -1;
        if (side < 0) {
          for (const operand of operands) if (operand instanceof Variable && operand.isBoolean) conditions.add(operand);
          if (operator === "copy") gather(tested);
          continue;
        }
        const limit = operands[1 - side] ?? 0;
        const isAbsolute = this.#sources(operands[side]).some((source) => source.operator === "abs");
        const lean = typeof limit === "number" && !isAbsolute ? limit - (this.#least + this.#most) / 2 : 0;
        guarded.up ||= lean >= -1;
        guarded.down ||= lean <= 1;
      }
    }
    return guarded;
  }

  /** The direction in which storing this value can wrap, if any. `held` is where `min` and `max` keep it. */
  wrapOf(
    value: Operand,
    tests: (Tested | undefined)[],
    held: Directions = { up: false, down: false },
    depth = 0,
  ): "up" | "down" | undefined {
    if (depth === 0) this.#visits = 0;
    let wrap: "up" | "down" | undefined;
    for (const definition of depth < MOST_DEPTH && this.#visits++ < MOST_CONDITIONS ? this.#sources(value) : []) {
      const { operator, operands, tested } = definition;
      const step = this.#stepOf(definition);
      const known = [...tests, tested];
      if (step) {
        const guarded = this.#guarded(known);
        this.steps.up ||= step.most > 0;
        this.steps.down ||= step.least < 0;
        if (step.most > 0 && !held.up && !guarded.up) wrap ??= "up";
        if (step.least < 0 && !held.down && !guarded.down) wrap ??= "down";
      } else if (operator === "copy") wrap = this.wrapOf(operands[0], known, held, depth + 1) ?? wrap;
      else if (operator === "min" || operator === "max") {
        for (const [side, operand] of operands.entries()) {
          // A bound that is known only at run time gets the benefit of the doubt.
          const bound = operands[1 - side];
          const holds = typeof bound !== "number" || (operator === "min" ? bound <= this.#most : bound >= this.#least);
          const inner = operator === "min" ? { ...held, up: held.up || holds } : { ...held, down: held.down || holds };
          wrap = this.wrapOf(operand, known, inner, depth + 1) ?? wrap;
        }
      }
    }
    return wrap;
  }
}

export function* wrappingCounters(evidence: Evidence): Iterable<Slip> {
  const { graph, snapshot } = evidence;
  const accesses = notesOf(evidence, "access");
  for (const [position, notes] of groupedBy(accesses, ({ declarations }) => declarations[0])) {
    const declared = snapshot.declarations[position];
    if (!isStored(declared) || declared.bits > WIDEST_COUNTER || declared.bits === 1) continue;
    const counter = new Counter(graph, declared, notes);
    const wrapping = notes.flatMap(({ at, value, statement }) => {
      const wrap = value !== undefined && statement && counter.wrapOf(value, [graph.testedBefore(statement)]);
      return wrap ? [{ at, wrap }] : [];
    });
    if (wrapping.length === 0 || !counter.steps.up || !counter.steps.down) continue;
    if (accesses.some(({ index }) => counter.dependsOn(index))) continue;
    const [least, most] = valueRange(declared);
    for (const { at, wrap } of wrapping) {
      const cause = `"${declared.name}" is stepped up and down, and nothing stops it here, so it wraps from ${wrap === "up" ? `${most} to ${least}` : `${least} to ${most}`}.`;
      yield {
        at,
        code: "wrapping-counter",
        message: `${cause} Store \`clamp(value, ${least}, ${most})\`, or use \`state.counters\` and train.`,
      };
    }
  }
}
