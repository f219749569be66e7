// The process that scores: it answers with the mispredictions on a trace.

import { createMachine } from "../program/machine.js";
import type { Program } from "../program/program.js";
import { serve } from "./process/serve.js";

serve((slices, trace, program): number => {
  const machine = createMachine(program as Program);
  let mispredictions = 0;
  for (const slice of slices) mispredictions += machine.run(slice, trace.concealment);
  return mispredictions;
});
