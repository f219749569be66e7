import { findEntries } from "../../../harness/entries/find.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { type Block, CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../../harness/traces/block.js";
import { createDebugMachine } from "../../../harness/typescript/debug/machine.js";
import { root } from "../../support/environment.js";

export const competition = loadCompetition(root);
export const OPEN = { target: false, fallthrough: false };

/** The branch that a test watches, and another beside it. */
export const A = 0x4013;
export const B = 0x4126;

export type Step = { pc: number; flags: number };
export const branch = (pc: number, taken: boolean): Step => ({ pc, flags: CONDITIONAL | (taken ? TAKEN : 0) });
export const call: Step = { pc: 0x9000, flags: CALL | TAKEN };
export const back: Step = { pc: 0x9100, flags: RETURN | INDIRECT | TAKEN };

export function repeat(times: number, body: (i: number) => Step | Step[]) {
  return Array.from({ length: times }, (_, i) => body(i)).flat();
}

/** Seeded xorshift, so that a history carries nothing about the next toss. */
export function coin(seed = 1) {
  let x = Math.imul(seed, 0x9e3779b1);
  return (odds = 0.5) => {
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    return (Math.imul(x, 0x2545f491) >>> 0) / 2 ** 32 < odds;
  };
}

const OTHERS = 0x5040;
export const noise = (count: number, toss: () => boolean) => repeat(count, (i) => branch(OTHERS + i, toss()));
export const filler = (count: number) => repeat(count, (i) => branch(OTHERS + i, true));

/** A does the opposite of B, a coin toss `distance` branches before it. */
export function echo(distance: number, rounds = 1000) {
  const toss = coin();
  return repeat(rounds, () => {
    const taken = toss();
    return [branch(B, taken), ...filler(distance - 1), branch(A, !taken)];
  });
}

/** A is always taken and B never, and they come in random order. */
export function opposites(count = 1000, toss = coin()) {
  return repeat(count, () => (toss() ? branch(A, true) : branch(B, false)));
}

/** A is the XOR of the two tosses before it, which no straight line separates. */
export function exclusiveOr(rounds = 1000) {
  const toss = coin();
  return repeat(rounds, () => {
    const [x, y] = [toss(), toss()];
    return [...filler(30), branch(B, x), branch(B + 1, y), branch(A, x !== y)];
  });
}

/** A follows a pattern of its own, with enough tosses between its runs to wipe a global history. */
export function hiddenPattern(gap = 16, rounds = 1500) {
  const toss = coin();
  return repeat(rounds, (i) => [...noise(gap, toss), branch(A, "TTNTNN"[i % 6] === "T")]);
}

/** A closes a loop whose trips are too many for any history here. */
export const longLoop = (trips = 100, runs = 100) =>
  repeat(runs, () => repeat(trips, (i) => [branch(B, true), branch(A, i < trips - 1)]));

export function toBlock(steps: Step[]): Block {
  const known = new Map<number, number>();
  const records: number[] = [];
  const ids = steps.map(({ pc, flags }) => {
    const key = pc * 32 + flags;
    if (!known.has(key)) known.set(key, records.push(pc, 0, 0, flags) / 4 - 1);
    return known.get(key) as number;
  });
  return { records: Uint32Array.from(records), ids: Uint16Array.from(ids) };
}

export const entryOf = (id: string, params = {}) => findEntries([id], competition, { params })[0];

/** A bundled entry as plain JavaScript, which starts far sooner than a compiled one. */
export async function start(id: string, params = {}) {
  const machine = await createDebugMachine(entryOf(id, params).source, competition.rules.limits);
  return {
    /** Runs `steps`, and gives the share of the watched branches in their second half that were mispredicted. */
    play(steps: Step[], pcs = [A]) {
      const predictions = new Uint8Array(steps.length);
      machine.run(toBlock(steps), OPEN, predictions);
      const watched = steps.flatMap(({ pc, flags }, i) =>
        pcs.includes(pc) && i >= steps.length >> 1 ? [predictions[i] !== (flags & TAKEN)] : [],
      );
      return watched.filter(Boolean).length / watched.length;
    },
    /** A copy of every declared structure whose name starts with `prefix`, end to end. */
    read(prefix: string) {
      const found = machine.contents().filter(({ name }) => name.startsWith(prefix));
      if (found.length === 0) throw new Error(`${id} declares no ${prefix}`);
      return found.flatMap(({ values }) => Array.from(values));
    },
  };
}

export async function missRate(id: string, params: object, steps: Step[], pcs = [A]) {
  return (await start(id, params)).play(steps, pcs);
}
