import { mapOptions } from "./branching.js";
import type { Flow } from "./flow.js";
import { type Assignment, Join } from "./join.js";
import { refuseGrowth } from "./refusals.js";
import {
  Accessor,
  type Cell,
  contentOf,
  HeapObject,
  IMPOSSIBLE,
  type Option,
  optionsOf,
  type Value,
} from "./values.js";

const MAX_NESTING = 4;

/** All the objects of one shape that the loop's body makes, with a join for each field. */
interface Shape {
  model: HeapObject;
  keys: string[];
  length: number;
  fields: LoopJoin[];
  /** One of them is also carried elsewhere, so a write to the copy would miss its twin. */
  aliased: boolean;
}

/** What the joins of one loop share. */
export interface Carrier {
  /** When the loop began, on the flow's clock. */
  since: number;
  carriers: Map<Option, Shape>;
}

function lengthOf(flow: Flow, object: HeapObject): number {
  const length = object.kind === "array" ? contentOf(object.properties.get("length") as Cell) : 0;
  return typeof length === "number" ? length : refuseGrowth(flow);
}

function keysOf(object: HeapObject): string[] {
  return [...object.properties.keys()].filter((key) => object.kind !== "array" || key !== "length");
}

function fieldsOf(object: HeapObject, { keys, length }: Shape): Value[] {
  return [...keys.map((key) => object.properties.get(key) as Cell), ...object.elements.slice(0, length)].map(contentOf);
}

/** A value carried from one trip of a loop to the next. An object made in the loop is carried as a copy. */
export class LoopJoin extends Join {
  readonly #shapes: Shape[] = [];
  readonly #flow: Flow;
  readonly #loop: Carrier;
  readonly #depth: number;

  constructor(flow: Flow, loop: Carrier, depth = 0) {
    super();
    this.#flow = flow;
    this.#loop = loop;
    this.#depth = depth;
  }

  #shapeOf(option: Option): Shape | undefined {
    if (!(option instanceof HeapObject) || option.born < this.#loop.since) return undefined;
    const flow: Flow = this.#flow;
    if (
      option.callable ||
      this.#depth > MAX_NESTING ||
      [...option.properties.values()].some((slot) => slot instanceof Accessor)
    ) {
      const cause =
        "This loop passes a function or a growing structure from one trip to the next, for a number of trips known only at run time.";
      flow.refuse("unsupported", `${cause} Carry numbers, or an object of numbers.`);
    }
    const [keys, length] = [keysOf(option), lengthOf(flow, option)];
    const same = (shape: Shape): boolean =>
      shape.model.prototype === option.prototype &&
      shape.model.name === option.name &&
      shape.length === length &&
      shape.keys.join() === keys.join();
    let shape = this.#shapes.find(same);
    if (!shape) {
      if (this.#shapes.length > MAX_NESTING) refuseGrowth(flow);
      const fields = Array.from(
        { length: keys.length + length },
        () => new LoopJoin(flow, this.#loop, this.#depth + 1),
      );
      shape = { model: option, keys, length, fields, aliased: false };
      this.#shapes.push(shape);
    }
    return shape;
  }

  protected override slotKey(option: Option): unknown {
    return this.#shapeOf(option) ?? super.slotKey(option);
  }

  protected override slotValue(key: unknown): Option {
    const shape = this.#shapes.find((candidate) => candidate === key);
    if (!shape) return super.slotValue(key);
    const { kind, name, prototype, extended } = shape.model;
    const summary = Object.assign(new HeapObject(kind, this.#flow.tick()), {
      name,
      prototype,
      extended,
      summary: shape.aliased,
    });
    const cells = shape.fields.map((field) => this.#flow.cell(field.value()));
    for (const [position, field] of shape.keys.entries()) summary.properties.set(field, cells[position]);
    summary.elements = cells.slice(shape.keys.length);
    if (kind === "array")
      summary.properties.set("length", Object.assign(this.#flow.cell(shape.length), { isLength: true }));
    return summary;
  }

  override admit(value: Value): boolean {
    let changed = super.admit(value);
    for (const option of optionsOf(value)) {
      const shape = this.#shapeOf(option);
      if (!shape) continue;
      const rival = this.#loop.carriers.get(option) ?? shape;
      this.#loop.carriers.set(option, shape);
      if (rival !== shape || (option as HeapObject).summary) {
        changed ||= !(shape.aliased && rival.aliased);
        shape.aliased = rival.aliased = true;
      }
      for (const [position, field] of fieldsOf(option as HeapObject, shape).entries())
        changed = shape.fields[position].admit(field) || changed;
    }
    return changed;
  }

  override assignments(flow: Flow, value: Value | typeof IMPOSSIBLE): Assignment[] {
    const ofFields = this.#shapes.flatMap((shape) => {
      const matches = (option: Option): boolean => this.#shapeOf(option) === shape;
      return shape.fields.flatMap((field, position) => {
        if (value === IMPOSSIBLE || !optionsOf(value).some(matches)) return field.assignments(flow, IMPOSSIBLE);
        const content = mapOptions(flow, value, (option) =>
          matches(option) ? fieldsOf(option as HeapObject, shape)[position] : IMPOSSIBLE,
        );
        return field.assignments(flow, content);
      });
    });
    return [...super.assignments(flow, value), ...ofFields];
  }
}
