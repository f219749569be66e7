import { InputError } from "../../support/errors.js";

/** The `index`th of `count` shards, from 1. */
export interface Shard {
  index: number;
  count: number;
}

export const MAX_SHARDS = 10_000;
/** Reading and decoding one branch, in the units of a program's cost. */
const READ_COST = 10;

export function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (!(index >= 1 && index <= count)) {
    throw new InputError(`--shard needs i/n with i from 1 to n, such as --shard 2/8, not "${text}".`);
  }
  if (count > MAX_SHARDS) throw new InputError(`A run may have at most ${MAX_SHARDS} shards.`);
  return { index, count };
}

/**
 * Gives each simulation, dearest first, to the shard with the least work so far. `costs` holds each entry's operations
 * per branch, or null for one that is not run. The answer is a shard's index by entry and trace, and depends on nothing
 * but the arguments, so that shards agree on it without talking.
 */
export function planShards(
  costs: readonly (number | null)[],
  traces: readonly { branches: number; conditional: number }[],
  count: number,
): number[][] {
  const plan = costs.map((): number[] => []);
  const simulations = costs.flatMap((cost, entry) =>
    cost === null
      ? []
      : traces.map(({ branches, conditional }, place) => ({
          entry,
          place,
          work: cost * conditional + READ_COST * branches,
        })),
  );
  const loads = new Array<number>(count).fill(0);
  for (const { entry, place, work } of simulations.sort((a, b) => b.work - a.work)) {
    const lightest = loads.indexOf(Math.min(...loads));
    loads[lightest] += work;
    plan[entry][place] = lightest + 1;
  }
  return plan;
}
