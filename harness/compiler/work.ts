// What a statement counts as against the limit on work. It depends on the code alone, so it is the same on every machine.

import { LIBRARY } from "../program/library.js";
import type { Operator, Pack, Statement } from "./ir.js";
import { bodiesOf } from "./ir.js";

/** The test and jump of one trip of a loop. */
const TRIP_WORK = 3;
/** Counting a shorter stretch only when it runs would cost more than the stretch, so it always counts. */
const SHORT_STRETCH = 64;
const LIBRARY_WORK = 50;
/** `**` is worked out in double-double arithmetic, and `%` of doubles may take a step for each bit of the exponent. */
const SLOW_LIBRARY_WORK: Partial<Record<Operator, number>> = { pow: 1000, "%": 100 };
const BYTES_CLEARED_AT_ONCE = 16;

function packWork(pack: Pack): number {
  if (pack.kind === "operation") return pack.inputs.reduce((work, input) => work + packWork(input), 1);
  return pack.kind === "scalars" ? pack.lanes.length : 1;
}

function ownWork(statement: Statement): number {
  if (statement.kind === "packedStore") return 1 + packWork(statement.pack);
  if (statement.kind === "packedSum") return statement.packs.reduce((work, { pack }) => work + 2 + packWork(pack), 4);
  if (statement.kind !== "compute" || !LIBRARY.some((name) => name === statement.operator)) return 1;
  const onIntegers = [statement.target.range, ...(statement.known ?? [])].every((range) => range?.whole);
  return onIntegers ? 1 : (SLOW_LIBRARY_WORK[statement.operator] ?? LIBRARY_WORK);
}

export function clearingWork(scratchBytes: number): number {
  return Math.ceil(scratchBytes / BYTES_CLEARED_AT_ONCE);
}

/** The most that one pass over `body` can do, if each loop in it makes this many trips. */
export function workOf(body: Statement[], trips: number): number {
  let work = 0;
  for (const statement of body) {
    work += ownWork(statement);
    for (const inner of bodiesOf(statement)) work += workOf(inner, trips) * (statement.kind === "loop" ? trips : 1);
  }
  return work;
}

export interface Bookings {
  /** What every branch pays on entering the step, and every trip on entering its loop's body. */
  entering: Map<Statement[], number>;
  /** What is paid on reaching the first statement of a long stretch that may be skipped. */
  reaching: Map<Statement, number>;
}

/** Decides where the work of a step is counted. */
export function bookWork(step: Statement[], scratchBytes: number): Bookings {
  const bookings: Bookings = { entering: new Map(), reaching: new Map() };
  const depths = new Map<object, number>();
  /** Books a long stretch at its first statement, and leaves a short one to the code before it. */
  const bookIfLong = (first: Statement, work: number): number => {
    if (work <= SHORT_STRETCH) return work;
    bookings.reaching.set(first, work);
    return 0;
  };

  /** Returns the work that is left to book, and the depth of the outermost block that the body may leave. */
  function visit(body: Statement[], depth: number): { work: number; leaves: number } {
    let [work, leaves] = [0, Infinity];
    for (let position = body.length - 1; position >= 0; position--) {
      const statement = body[position];
      if (statement.kind === "block") depths.set(statement.label, depth + 1);
      let own = ownWork(statement);
      let target = statement.kind === "jump" ? (depths.get(statement.label) as number) : Infinity;
      for (const inner of bodiesOf(statement)) {
        const nested = visit(inner, depth + 1);
        target = Math.min(target, nested.leaves);
        if (statement.kind === "loop") bookings.entering.set(inner, nested.work + TRIP_WORK + statement.carried.length);
        else own += statement.kind === "if" ? bookIfLong(inner[0], nested.work) : nested.work;
      }
      work = own + (target <= depth ? bookIfLong(body[position + 1], work) : work);
      leaves = Math.min(leaves, target);
    }
    return { work, leaves };
  }
  bookings.entering.set(step, visit(step, 0).work + clearingWork(scratchBytes));
  return bookings;
}
