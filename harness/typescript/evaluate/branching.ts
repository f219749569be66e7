import { type Statement, Variable } from "../../compiler/ir.js";
import { type Edge, type Flow, type Label, UNREACHABLE } from "./flow.js";
import { Join, pickOperand } from "./join.js";
import {
  type Cell,
  Choice,
  type Held,
  IMPOSSIBLE,
  isBoolean,
  isNumber,
  type Option,
  operandOf,
  type Possible,
  possible,
  UNBORN,
  UNINITIALISED,
  type Value,
} from "./values.js";

/** Code after an early exit becomes its `else` up to this length, which lets it compile without a branch. */
const SHORT_TAIL = 8;
/** A jump takes about as long to compile as this many expressions. */
const EDGE_WORK = 30;

function addEdge(flow: Flow, label: Label, value: Value): void {
  flow.spend(EDGE_WORK);
  const changes = flow.writtenSince(label.mark);
  for (const cell of changes.keys()) changes.set(cell, cell.held);
  const moves: Statement[] = [];
  label.edges.push({ moves, changes, value, site: flow.site(), time: flow.tick() });
  flow.emit({ kind: "jump", label, moves });
}

export function jump(flow: Flow, label: Label, value?: Value): never {
  addEdge(flow, label, value);
  throw UNREACHABLE;
}

function merge(flow: Flow, edges: Edge[], arriving: Held[]): Held {
  if (arriving.includes(UNINITIALISED)) return UNINITIALISED;
  const values = arriving.filter((held) => held !== UNBORN) as Value[];
  const [first] = values;
  // A run-time value that one path lacks is still assigned there: no variable is ever read unset.
  const definedEverywhere =
    values.length === arriving.length || !(first instanceof Variable || first instanceof Choice);
  if (definedEverywhere && values.every((value) => Object.is(value, first))) return first;
  const join = new Join();
  for (const value of values) join.admit(value);
  const { out } = flow;
  edges.forEach(({ moves, site }, position) => {
    flow.out = moves;
    const held = arriving[position];
    for (const [target, source] of join.assignments(flow, held === UNBORN ? IMPOSSIBLE : (held as Value))) {
      moves.push({ kind: "move", target, source, site });
    }
  });
  flow.out = out;
  return join.value();
}

/** Replaces jumps to the end of `body` by falling through, and returns how many it replaced. */
function dropTailJumps(body: Statement[], label: Label): number {
  const leaves = (statement?: Statement): boolean => statement?.kind === "jump" && statement.label === label;
  for (let position = body.length - 2; position >= Math.max(0, body.length - 1 - SHORT_TAIL); position--) {
    const exit = body[position];
    if (exit.kind !== "if" || exit.alternate.length > 0 || !leaves(exit.consequent.at(-1))) continue;
    exit.alternate = body.splice(position + 1);
    break;
  }
  const last = body.at(-1);
  if (last?.kind === "if") return dropTailJumps(last.consequent, label) + dropTailJumps(last.alternate, label);
  if (last?.kind !== "jump" || last.label !== label) return 0;
  body.pop();
  for (const move of last.moves) body.push(move);
  return 1;
}

/** Compiles code that may leave early by jumping to the label, and merges every path that reaches its end. */
export function labelled(flow: Flow, compile: (label: Label) => Value): Value {
  const label: Label = { mark: flow.mark(), edges: [] };
  const { edges } = label;
  const { out, at, position } = flow;
  const start = out.length;
  const depth = flow.labels.push(label) - 1;
  try {
    const value = compile(label);
    flow.labels.length = depth;
    if (edges.length === 0) return value;
    addEdge(flow, label, value);
  } catch (thrown) {
    flow.labels.length = depth;
    if (thrown !== UNREACHABLE || edges.length === 0) throw thrown;
  }
  flow.at = at;
  flow.position = position;
  const last = out.at(-1);
  if (edges.length === 1 && last?.kind === "jump" && last.label === label) {
    out.pop();
    flow.emitted--;
    return edges[0].value;
  }

  flow.rollBack(label.mark);
  const cells = new Set<Cell>();
  for (const { changes } of edges) for (const cell of changes.keys()) if (!cell.dead) cells.add(cell);
  flow.spend((cells.size * edges.length) >> 2);
  for (const cell of cells) {
    const arriving = edges.map(({ changes }): Held => (changes.has(cell) ? changes.get(cell) : cell.held));
    flow.write(cell, merge(flow, edges, arriving));
  }
  const value = merge(
    flow,
    edges,
    edges.map((edge) => edge.value),
  ) as Value;
  const body = out.splice(start);
  if (dropTailJumps(body, label) < edges.length) out.push({ kind: "block", label, body, site: flow.site() });
  else for (const statement of body) out.push(statement);
  return value;
}

/** Compiles `leave` for when the condition holds, and goes on for when it does not. */
export function when(flow: Flow, condition: boolean | Variable, leave: () => never): void {
  if (condition === true) leave();
  if (condition instanceof Variable) flow.emit({ kind: "if", condition, consequent: flow.arm(leave), alternate: [] });
}

export function fork(flow: Flow, condition: boolean | Variable, ifTrue: () => Value, ifFalse: () => Value): Value {
  if (typeof condition === "boolean") return condition ? ifTrue() : ifFalse();
  return labelled(flow, (end) => {
    const [consequent, alternate] = [ifTrue, ifFalse].map((side) => flow.arm(() => jump(flow, end, side())));
    flow.emit({ kind: "if", condition, consequent, alternate });
    throw UNREACHABLE;
  });
}

/** Compiles `handle` once for each group of positions with the same key, and runs the one that `selector` is in. */
function dispatch(flow: Flow, selector: Variable, keys: unknown[], handle: (key: unknown) => Value): Value {
  const numbers = new Map<unknown, number>();
  for (const key of possible(keys)) if (!numbers.has(key)) numbers.set(key, numbers.size);
  const groups = [...numbers.keys()];
  if (groups.length === 0) return flow.fault("runtime-error", "A value was used that cannot occur here.");
  if (groups.length === 1) return handle(groups[0]);
  const group = flow.lookup(
    selector,
    keys.map((key) => numbers.get(key)),
  );
  return labelled(flow, (end) => {
    for (const [number, key] of groups.slice(0, -1).entries()) {
      when(flow, flow.compute("==", [group, number]), () => jump(flow, end, handle(key)));
    }
    return handle(groups.at(-1));
  });
}

/** The value at `selector`. A choice of numbers is a look-up, and so is a choice of booleans. */
export function select(flow: Flow, selector: Variable, values: readonly Possible<Value>[]): Value {
  flow.spend(values.length >> 2);
  const candidates = possible(values);
  const [first] = candidates;
  if (candidates.every((value) => Object.is(value, first))) return first;
  if (candidates.some((value) => value instanceof Choice)) {
    const keys = values.map((value) => (value === IMPOSSIBLE || value instanceof Choice ? value : "plain"));
    const plain = values.map((value) => (value instanceof Choice ? IMPOSSIBLE : value));
    return dispatch(flow, selector, keys, (key) => (key instanceof Choice ? key : select(flow, selector, plain)));
  }
  const booleans = candidates.every(isBoolean);
  if (!booleans && !candidates.every(isNumber)) return new Choice(selector, values as Possible<Option>[]);
  const operands = values.map((value) =>
    value === IMPOSSIBLE ? undefined : operandOf(value as number | boolean | Variable),
  );
  return pickOperand(flow, selector, operands, booleans);
}

/** Applies a function that has no side effect to whichever option a value has. */
export function mapOptions(flow: Flow, value: Value, map: (option: Option) => Possible<Value>): Value {
  if (!(value instanceof Choice)) return map(value) as Value;
  return select(
    flow,
    value.selector,
    value.options.map((option) => (option === IMPOSSIBLE ? option : map(option))),
  );
}

/** Compiles `handle` once for each kind of option. It gets the value narrowed to that kind, and one example. */
export function distribute(
  flow: Flow,
  value: Value,
  kindOf: (option: Option) => unknown,
  handle: (narrowed: Value, example: Option) => Value,
): Value {
  if (!(value instanceof Choice)) return handle(value, value);
  const keys = value.options.map((option) => (option === IMPOSSIBLE ? option : kindOf(option)));
  return dispatch(flow, value.selector, keys, (key) => {
    const options = value.options.map((option, position) => (keys[position] === key ? option : IMPOSSIBLE));
    return handle(select(flow, value.selector, options), possible(options)[0]);
  });
}

/** Keeps the options of `value` that go with the kept options of `original`, where one selector chooses both. */
export function narrowLike(flow: Flow, value: Value, original: Value, keep: (option: Option) => boolean): Value {
  if (!(value instanceof Choice && original instanceof Choice) || value.selector !== original.selector) return value;
  const kept = (position: number): boolean => {
    const option = original.options[position];
    return option !== IMPOSSIBLE && keep(option);
  };
  return select(
    flow,
    value.selector,
    value.options.map((option, position) => (kept(position) ? option : IMPOSSIBLE)),
  );
}
