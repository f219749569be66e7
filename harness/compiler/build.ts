import type { Declaration } from "../program/declarations.js";
import { isStored } from "../program/declarations.js";
import type { Layout } from "../program/layout.js";
import { SCRATCH, strideFor } from "../program/layout.js";
import type { Meter } from "../program/meter.js";
import { fuelFor } from "../program/meter.js";
import type { Placement, Program } from "../program/program.js";
import type { Finding } from "../support/findings.js";
import { assemble } from "./assemble/frame.js";
import { emitStep } from "./emit/step.js";
import { addGuards } from "./guard.js";
import type { EmittedStep } from "./instructions.js";
import type { Statement } from "./ir.js";
import { forEachStatement } from "./ir.js";
import type { Pass } from "./optimise/passes.js";
import { PASSES } from "./optimise/passes.js";
import { verify } from "./verify/verify.js";
import { clearingWork, workOf } from "./work.js";

/** What a front end makes of an entry: the code for one branch, and the state that it works on. */
export interface Step {
  body: Statement[];
  declarations: Declaration[];
  layout: Layout;
  observe: boolean;
  /** The operations that the track allows for each branch; null for any number. */
  workLimit: number | null;
  /** Where to point if the work is in no loop of the step. */
  heaviestCode(): Meter["elsewhere"];
  /** Asked only about the faults that the optimiser could not rule out. */
  describeFault(fault: number): Finding;
}

/** What a loop is taken to run, in the estimate of cost. */
const TYPICAL_TRIPS = 8;

function placements(declarations: Declaration[], { addresses }: Layout): Pick<Program, "structures" | "scratchTables"> {
  const placed = declarations.map((declaration, position): Placement => {
    const { name, entries, bits, signed, initial, fill } = declaration;
    return {
      name,
      entries,
      bits,
      signed,
      initial: Number(initial),
      fill,
      address: addresses[position],
      stride: strideFor(declaration),
    };
  });
  return {
    structures: placed.filter((_, position) => isStored(declarations[position])),
    scratchTables: placed.filter((_, position) => declarations[position].kind === "scratchTable"),
  };
}

/** A guard can hide what the verifier knew of a neighbour, which then needs one too. */
const GUARD_ROUNDS = 3;

/** The step's instructions, once the verifier accepts them. Throws if no check or mask makes it do so. */
function verifiedStep(body: Statement[], layout: Layout, metered: boolean): EmittedStep {
  for (let round = 0; ; round++) {
    const emitted = emitStep(body, layout, metered);
    const complaints = verify(emitted, layout);
    if (complaints.length === 0) return emitted;
    const fatal = complaints.find(({ about }) => about === "rule" || round === GUARD_ROUNDS);
    if (fatal) throw new Error(`the verifier refused the compiled code, because ${fatal.message}`);
    addGuards(body, complaints, layout);
  }
}

/** Optimises a step, has the result verified, and encodes it as WebAssembly. */
export function buildProgram(step: Step, passes: readonly Pass[] = PASSES): Program {
  const { body, declarations, layout, observe, describeFault } = step;
  for (const pass of passes) pass.run(body, SCRATCH + layout.scratchBytes);
  let hasLoops = false;
  forEachStatement(body, ({ kind }) => {
    hasLoops ||= kind === "loop";
  });
  const mayPass = (limit: number): boolean => hasLoops || workOf(body, 0) + clearingWork(layout.scratchBytes) > limit;
  const workLimit = step.workLimit !== null && mayPass(step.workLimit) ? step.workLimit : null;
  const emitted = verifiedStep(body, layout, workLimit !== null);
  const { meter, ...module } = assemble(emitted, {
    areas: layout.areas,
    stateEnd: layout.end,
    observe,
    workLimit,
    fuel: fuelFor(workLimit, declarations.filter(isStored)),
  });
  const faults: Finding[] = [];
  forEachStatement(body, (statement) => {
    if ("fault" in statement) faults[statement.fault] ??= describeFault(statement.fault);
  });
  return {
    ...module,
    ...placements(declarations, layout),
    cost: workOf(body, TYPICAL_TRIPS),
    faults,
    statistics: declarations.flatMap(({ kind, name }, position): Program["statistics"] =>
      kind === "statistic" ? [[position, name]] : [],
    ),
    meter: workLimit === null ? undefined : { ...meter, limit: workLimit, elsewhere: step.heaviestCode() },
    observes: observe,
    shadowOffset: layout.shadowOffset,
  };
}
