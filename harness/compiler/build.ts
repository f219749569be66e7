import type { Declaration } from "../program/declarations.js";
import { isScratch } from "../program/declarations.js";
import type { Layout } from "../program/layout.js";
import { SCRATCH, strideFor } from "../program/layout.js";
import type { Placement, Program } from "../program/program.js";
import type { Finding } from "../support/findings.js";
import { emitModule } from "./emit/module.js";
import { costOf } from "./emit/statements.js";
import type { Statement } from "./ir.js";
import { forEachStatement } from "./ir.js";
import { analyseRanges } from "./optimise/analyse.js";
import { removeDeadCode } from "./optimise/dead-code.js";
import { narrowScratch } from "./optimise/scratch.js";
import { shareCommonValues } from "./optimise/share.js";
import { straighten } from "./optimise/straighten.js";
import { vectorise } from "./optimise/vectorise.js";

/** What a front end makes of an entry: the code for one branch, and the state that it works on. */
export interface Step {
  body: Statement[];
  declarations: Declaration[];
  layout: Layout;
  observe: boolean;
  /** Asked only about the faults that the optimiser could not rule out. */
  describeFault(fault: number): Finding;
}

/** What a loop is taken to run, in the estimate of cost. */
const TYPICAL_TRIPS = 8;

function optimise(step: Statement[], layout: Layout): void {
  removeDeadCode(step);
  const scratchEnd = SCRATCH + layout.scratchBytes;
  shareCommonValues(step, scratchEnd);
  analyseRanges(step);
  // A second round lets one scratch value learn from another.
  for (let round = 0; round < 2 && narrowScratch(step, scratchEnd); round++) analyseRanges(step);
  straighten(step);
  vectorise(step);
  removeDeadCode(step);
}

function placements(declarations: Declaration[], { addresses }: Layout): Pick<Program, "structures" | "scratchTables"> {
  const placed = declarations.map((declaration, position): Placement => {
    const { name, entries, bits, signed, initial } = declaration;
    return {
      name,
      entries,
      bits,
      signed,
      initial: Number(initial),
      address: addresses[position],
      stride: strideFor(declaration),
    };
  });
  return {
    structures: placed.filter((_, position) => !isScratch(declarations[position])),
    scratchTables: placed.filter((_, position) => declarations[position].kind === "scratchTable"),
  };
}

/** Optimises a step and emits it as WebAssembly. */
export function buildProgram({ body, declarations, layout, observe, describeFault }: Step): Program {
  optimise(body, layout);
  const faults: Finding[] = [];
  forEachStatement(body, (statement) => {
    if ("fault" in statement) faults[statement.fault] ??= describeFault(statement.fault);
  });
  return {
    ...emitModule(body, layout, observe),
    ...placements(declarations, layout),
    cost: costOf(body, TYPICAL_TRIPS),
    faults,
    observes: observe,
    shadowOffset: layout.shadowOffset,
  };
}
