import type { Finding } from "../support/findings.js";
import { formatCount, formatPercent, plural } from "../support/numbers.js";

/** The fault number for a balance of work that has run out. It comes with the position in the block, and the balance. */
export const TOO_MUCH_WORK = -1;

/** Work is booked to the innermost loop, so that the costliest can be named. */
export const OUTSIDE_LOOPS = 0;
export const accountOf = (loopFault: number): number => loopFault + 1;

/** The average is never taken over fewer branches than this, so one costly branch at the start ends no run. */
const FEWEST_BRANCHES = 1000;
/** Enough to fill every table once. */
const WORK_PER_ENTRY = 16;

/** Where a program counts its work: a balance, and then each loop's total, as 64-bit integers. */
export interface Meter {
  /** Operations for each branch, on average. */
  limit: number;
  address: number;
  accounts: number;
  /** Where to point if most work is in no loop of the compiled code: at the longest unrolled loop, or else at the hooks. */
  elsewhere: { location: Omit<Finding, "code" | "message">; isLoop: boolean };
}

export function startingBalance({ limit }: Pick<Meter, "limit">, structures: readonly { entries: number }[]): number {
  return limit * FEWEST_BRANCHES + WORK_PER_ENTRY * structures.reduce((sum, { entries }) => sum + entries, 0);
}

/** Seconds of work, and enough to sweep a gigabyte of state. */
const MOST_FUEL = 2 ** 33;
const LEAST_FUEL = 2 ** 29;

/** The work that one branch may do before its loop is taken to be endless. The balance is settled only after a branch. */
export function fuelFor(limit: number | null, structures: readonly { entries: number }[]): number {
  return limit === null
    ? MOST_FUEL
    : Math.min(MOST_FUEL, Math.max(LEAST_FUEL, 2 * startingBalance({ limit }, structures)));
}

/** Says how far over the limit a stopped program was, and where its work went. */
export function overworkFinding(
  meter: Meter,
  faults: Finding[],
  branches: number,
  total: number,
  byLoop: number[],
): Finding {
  const spent = [byLoop.reduce((rest, work) => rest - work, total), ...byLoop];
  const costliest = spent.reduce((best, work, account) => (work > spent[best] ? account : best), OUTSIDE_LOOPS);
  const loop = costliest === OUTSIDE_LOOPS ? undefined : faults[costliest - accountOf(0)];
  const cause =
    `The hooks do ${formatCount(total / branches)} operations for each branch, on average over the first ` +
    `${plural(branches, "branch", "branches")}, and the track's limit is ${formatCount(meter.limit)}.`;
  const share = loop ? `, with ${formatPercent(spent[costliest] / total, 0)} of them` : "";
  const fix =
    loop || meter.elsewhere.isLoop
      ? `This loop is the costliest${share}. Give it fewer trips, or keep a running result in state, as a folded history does.`
      : "Do less for each branch, or work out what is constant during setup.";
  return { ...(loop ?? meter.elsewhere.location), code: "too-much-work", message: `${cause} ${fix}` };
}
