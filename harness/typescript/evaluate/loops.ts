import type { Carried } from "../../compiler/ir.js";
import { labelled } from "./branching.js";
import { type Flow, type Label, Refusal, UNREACHABLE } from "./flow.js";
import { type Carrier, LoopJoin } from "./loop-join.js";
import { refuseGrowth } from "./refusals.js";
import { type Cell, contentOf, type Value } from "./values.js";

/**
 * A loop is unrolled when it is this short. Unrolled, a loop over hundreds of tables has no look-ups or checks between
 * its loads, so the host overlaps their cache misses.
 */
const SHORT = { trips: 512, operations: 20_000, total: 100_000 };
/** One that can only be compiled unrolled may go this far. */
const LONG = { trips: 4096, operations: Infinity, total: Infinity };
/** A loop with no estimate of its trips may never end, so the attempt is given up sooner. */
const UNCOUNTED_TRIPS = 64;
/** So few trips are likely a list of unlike components, which gain nothing from sharing a body, whatever its size. */
const FEW_TRIPS = 24;
/** A longer loop that reads no array of setup's is a sweep over a table, and has no look-ups to save. */
const PLAIN_TRIPS = 100;
const MAX_PASSES = 40;

export interface Loop {
  /** Compiles the test before a trip, which jumps to `exit` when the loop ends. Says whether a constant took part. */
  test(exit: Label): boolean;
  /** Compiles the rest of the trip. */
  body(exit: Label, unrolled: boolean): void;
  /** Prepares for compiling from the first trip. */
  restart?(): void;
  /** An estimate, where one is at hand. */
  trips?: number;
}

/** Compiles trip after trip. It returns only if it gives up: a loop that ends throws UNREACHABLE, like any jump. */
function unroll(flow: Flow, loop: Loop, exit: Label, limit: typeof SHORT): void {
  const expected = loop.trips ?? 1;
  if (expected > limit.trips) return;
  const undo = flow.checkpoint();
  const { emitted: start, setupElementsRead } = flow;
  loop.restart?.();
  const most = limit === SHORT && loop.trips === undefined ? UNCOUNTED_TRIPS : limit.trips;
  for (let trips = 1; trips <= most + 1; trips++) {
    const exits = exit.edges.length;
    const counted = loop.test(exit);
    const mayNotEnd = (): boolean =>
      !counted && exit.edges.length > exits && (limit === SHORT || trips > UNCOUNTED_TRIPS);
    if (mayNotEnd()) break;
    loop.body(exit, true);
    const projected = ((flow.emitted - start) / trips) * Math.max(trips, expected);
    const isFew = Math.max(trips, expected) <= FEW_TRIPS;
    if (expected > PLAIN_TRIPS && limit === SHORT && flow.setupElementsRead === setupElementsRead) break;
    if (mayNotEnd() || flow.emitted > limit.total || (!isFew && projected > limit.operations)) break;
  }
  undo();
}

/** Compiles the body once, again and again, until the set of cells that it changes is known. */
function keepRolled(flow: Flow, loop: Loop, exit: Label): never {
  const fault = flow.faultNumber(
    "endless-loop",
    "This loop did not end within one branch's limit. Check its condition, and that each trip moves toward it.",
  );
  const carrier: Carrier = { since: flow.tick(), carriers: new Map() };
  const joins = new Map<Cell, LoopJoin>();
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const undo = flow.checkpoint();
    loop.restart?.();
    const assignAll = () => [...joins].flatMap(([cell, join]) => join.assignments(flow, contentOf(cell)));
    const carried: Carried[] = assignAll().map(([variable, initial]) => ({ variable, initial, next: variable }));
    for (const [cell, join] of joins) flow.write(cell, join.value());
    const head = flow.mark();
    let changed = false;
    const body = flow.arm(() => {
      loop.test(exit);
      loop.body(exit, false);
      for (const [cell, before] of flow.writtenSince(head)) {
        if (cell.born > carrier.since || Object.is(cell.held, before) || joins.has(cell)) continue;
        if (cell.isLength) refuseGrowth(flow);
        const join = new LoopJoin(flow, carrier);
        joins.set(cell, join);
        changed = join.admit(before as Value);
      }
      for (const [cell, join] of joins) changed = join.admit(contentOf(cell)) || changed;
      if (!changed) for (const [position, [, next]] of assignAll().entries()) carried[position].next = next;
    });
    if (!changed) {
      flow.emit({ kind: "loop", carried, body, fault });
      flow.lastFault = flow.faults[fault];
      throw UNREACHABLE;
    }
    undo();
  }
  return refuseGrowth(flow);
}

/** Unrolls a short loop and keeps any other as a loop, unless its body compiles only with a constant counter. */
export function compileLoop(flow: Flow, loop: Loop): void {
  const { at, emitted, unrolled } = flow;
  let isRolled = false;
  labelled(flow, (exit) => {
    if (flow.unrolls) unroll(flow, loop, exit, SHORT);
    isRolled = true;
    const undo = flow.checkpoint();
    try {
      return keepRolled(flow, loop, exit);
    } catch (thrown) {
      if (!(thrown instanceof Refusal) || thrown.code !== "unsupported") throw thrown;
      undo();
      isRolled = false;
      try {
        unroll(flow, loop, exit, LONG);
      } catch (second) {
        if (!(second instanceof Refusal) || second.code !== "too-complex") throw second;
      }
      undo();
      if (loop.trips !== undefined) throw thrown;
      // Its trips may have a bound that only range analysis can see. If this fault outlives that, the refusal stands.
      loop.restart?.();
      for (let trips = 0; trips < FEW_TRIPS; trips++) {
        loop.test(exit);
        loop.body(exit, true);
      }
      loop.test(exit);
      flow.at = thrown.at;
      return flow.fault(thrown.code, thrown.message);
    }
  });
  if (isRolled) return;
  const statements = flow.emitted - emitted - (flow.unrolled - unrolled);
  flow.unrolled += statements;
  if (statements > flow.longestUnrolled.statements) flow.longestUnrolled = { at, statements };
}
