// The process that observes an entry for the analyses.

import { createMachine } from "../program/machine.js";
import type { CompiledMachine } from "../program/program.js";
import { serve } from "../simulate/process/serve.js";
import type { Block } from "../traces/block.js";
import { countedBlocks, countedBranches } from "../traces/store/split.js";
import { controlFlowOf, IDEAL_SEQUENCE_LENGTH, IDEAL_TABLE_SIZE } from "./control-flow.js";
import type { BranchStretch, FollowedBranch } from "./follower.js";
import { followOnTrace } from "./follower.js";
import { type GppmIdeal, gppmIdeal } from "./gppm-ideal.js";
import { type Profile, Profiler } from "./profile.js";

export interface Observation extends Profile {
  usage: ReturnType<CompiledMachine["usage"]>;
  statistics: ReturnType<CompiledMachine["statistics"]>;
}

// With a program it is observed on the trace; without, the trace's GPPM-ideal is worked out.
serve((slices, trace, program, stretch): Observation | GppmIdeal | FollowedBranch => {
  if (!program)
    return gppmIdeal(
      controlFlowOf(countedBlocks(slices, trace), trace.conditional),
      IDEAL_SEQUENCE_LENGTH,
      IDEAL_TABLE_SIZE,
    );
  const machine = createMachine(program);
  if (stretch) return followOnTrace(machine, slices, trace.concealment, stretch as BranchStretch);
  const profiler = new Profiler(machine, { ...trace, branches: countedBranches(trace) });
  const train = (slice: Block): number => machine.run(slice, trace.concealment, new Uint8Array(slice.ids.length));
  for (const slice of countedBlocks(slices, trace, train)) profiler.add(slice);
  return { ...profiler.finish(), usage: machine.usage(), statistics: machine.statistics() };
});
