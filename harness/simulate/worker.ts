// The process that scores: it answers with the mispredictions on a trace.

import { createMachine } from "../program/machine.js";
import type { Program } from "../program/program.js";
import type { Block } from "../traces/block.js";
import { countedBlocks } from "../traces/store/split.js";
import { serve } from "./process/serve.js";

serve((slices, trace, program): number => {
  const machine = createMachine(program as Program);
  let mispredictions = 0;
  const run = (slice: Block): number => machine.run(slice, trace.concealment);
  for (const slice of countedBlocks(slices, trace, run)) mispredictions += run(slice);
  return mispredictions;
});
