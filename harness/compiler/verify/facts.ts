import { ANY_VALUE, asSigned, asUnsigned, clip, either, type Interval, interval, type Width } from "./intervals.js";

/**
 * Ties values together that were looked up with one selector, such as a table's address, size and mask: `at` says
 * what the value is for each value of the selector.
 */
export interface Cases {
  selector: string;
  choices: Interval;
  at(choice: number): Interval;
  /** How many steps `at` takes. */
  cost: number;
}

/** What holds if a comparison's result is not 0. In an order, `lesser` is at least `gap` below `greater`. */
type Test =
  | { kind: "order"; lesser: Fact; greater: Fact; gap: number; signed: boolean }
  | { kind: "equal"; a: Fact; b: Fact; is: boolean }
  | { kind: "conditional"; is: boolean };

/** What is known of a value on the stack or in a local. */
export interface Fact {
  /** Two facts with one id are about the same number. */
  readonly id: string;
  readonly range: Interval;
  readonly cases?: Cases | undefined;
  readonly test?: Test | undefined;
  /** Of a vector. */
  readonly lanes?: { width: Width; ranges: Interval[] } | undefined;
}

const MOST_COST = 64;
let facts = 0;

export function fact(range: Interval = ANY_VALUE, more?: Partial<Fact>): Fact {
  return { id: String(facts++), range, cases: undefined, test: undefined, lanes: undefined, ...more };
}

/** The value's range, given the choice that `cases` is about. */
export function rangeAt(value: Fact, cases: Cases | undefined, choice: number): Interval {
  return cases && value.cases?.selector === cases.selector ? value.cases.at(choice) : value.range;
}

/** Applies an operation, and case by case if an operand has cases. Of two selectors, it follows the second's. */
export function combine(
  a: Fact,
  b: Fact,
  operate: (x: Interval, y: Interval) => Interval,
): Pick<Fact, "range" | "cases"> {
  const range = operate(a.range, b.range);
  const followed = b.cases ?? a.cases;
  const cost = 1 + (a.cases?.cost ?? 0) + (b.cases?.cost ?? 0);
  if (!followed || cost > MOST_COST) return { range, cases: undefined };
  const at = (choice: number): Interval => operate(rangeAt(a, followed, choice), rangeAt(b, followed, choice));
  return { range, cases: { ...followed, at, cost } };
}

export function negated(test: Test | undefined): Test | undefined {
  if (test?.kind !== "order") return test && { ...test, is: !test.is };
  return { ...test, lesser: test.greater, greater: test.lesser, gap: 1 - test.gap };
}

/** An interval can lose a value only at one of its ends. */
function without(value: Fact, other: Interval): Fact {
  const [{ low, high }, excluded] = [asSigned(value.range), asSigned(other)];
  if (excluded.low !== excluded.high || low === high) return value;
  if (excluded.low === low) return { ...value, range: interval(low + 1, high) };
  return excluded.low === high ? { ...value, range: interval(low, high - 1) } : value;
}

/** What is known of `value` once the test has come out true. */
export function given(test: Test | undefined, value: Fact): Fact {
  if (test?.kind === "equal" && !test.is && value.id === test.a.id) return without(value, test.b.range);
  if (test?.kind !== "order") return value;
  const { lesser, greater, gap } = test;
  const view = test.signed ? asSigned : asUnsigned;
  if (value.id === lesser.id) {
    return { ...value, ...combine(value, greater, (x, y) => clip(view(x), -Infinity, view(y).high - gap)) };
  }
  if (value.id !== greater.id) return value;
  return { ...value, ...combine(lesser, value, (x, y) => clip(view(y), view(x).low + gap, Infinity)) };
}

/** What is known where two paths meet. */
export function merged(a: Fact, b: Fact): Fact {
  if (a === b) return a;
  const range = either(a.range, b.range);
  return a.id === b.id ? { ...a, range, cases: a.cases === b.cases ? a.cases : undefined } : fact(range);
}
