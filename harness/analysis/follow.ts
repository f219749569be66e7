import type { Entry } from "../entries/entry.js";
import type { RunOptions } from "../simulate/options.js";
import { InputError } from "../support/errors.js";
import { plural } from "../support/numbers.js";
import type { TraceSet } from "../traces/trace.js";
import type { BranchStretch, FollowedBranch } from "./follower.js";
import { observeEntry } from "./observe.js";

export interface BranchStory {
  id: string;
  set: string;
  pc: number;
  /** The traces on which the branch runs, with the one on which it is missed most first. */
  traces: (FollowedBranch & { name: string })[];
}

/** What an entry read and predicted during a stretch of one branch's executions. */
export async function followBranch(
  entry: Entry,
  set: TraceSet,
  stretch: BranchStretch,
  options: RunOptions,
): Promise<BranchStory> {
  const { observations } = await observeEntry<FollowedBranch>(entry, set.traces, options, stretch);
  const traces = observations
    .map((followed, place) => ({ name: set.traces[place].name, ...followed }))
    .filter(({ executions }) => executions > 0)
    .sort((a, b) => b.mispredictions - a.mispredictions);
  const where = `0x${stretch.pc.toString(16)}`;
  if (traces.length === 0) {
    throw new InputError(
      `No trace of ${set.name} has a conditional branch at ${where}. Without --branch, \`cbp explain\` lists the costliest addresses.`,
    );
  }
  const most = Math.max(...traces.map(({ executions }) => executions));
  if (stretch.from > most)
    throw new InputError(`The branch at ${where} runs at most ${plural(most, "time")} on a trace. Lower --from.`);
  return { id: entry.id, set: set.name, pc: stretch.pc, traces };
}
