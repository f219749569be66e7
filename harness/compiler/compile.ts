import type { Script } from "../sandbox/script.js";
import type { Snapshot } from "../sandbox/snapshot.js";
import type { Syntax } from "../sandbox/syntax.js";
import type { Finding } from "../support/errors.js";
import { emitModule } from "./emit/module.js";
import { costOf } from "./emit/statements.js";
import { Flow, Refusal } from "./evaluate/flow.js";
import { Heap } from "./evaluate/heap.js";
import { Rom } from "./evaluate/rom.js";
import { compileStep } from "./evaluate/step.js";
import { forEachStatement, type Statement } from "./ir.js";
import { isScratch, type Layout, layOut, MAX_MEMORY_BYTES, SCRATCH, strideFor } from "./layout.js";
import { analyseRanges } from "./optimise/analyse.js";
import { removeDeadCode } from "./optimise/dead-code.js";
import { narrowScratch } from "./optimise/scratch.js";
import { shareCommonValues } from "./optimise/share.js";
import { straighten } from "./optimise/straighten.js";
import { vectorise } from "./optimise/vectorise.js";
import type { Placement, Program } from "./program.js";

export interface Compilation {
  /** There if nothing was found. */
  program?: Program;
  findings: Finding[];
  rom: Pick<Rom, "bits" | "largest">;
}

/** What a loop is taken to run, in the estimate of cost. */
const TYPICAL_TRIPS = 8;
const MAX_FINDINGS = 20;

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

function placements({ declarations }: Snapshot, { addresses }: Layout): Pick<Program, "structures" | "scratchTables"> {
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

/** Turns what setup built into a program that can touch declared state and nothing else, or says why it cannot. */
export function compile(snapshot: Snapshot, script: Script, syntax: Syntax, observe: boolean): Compilation {
  const { declarations } = snapshot;
  const heap = new Heap(snapshot, script, syntax);
  const located = ({ code, message, at }: Refusal): Finding => ({ code, message, ...script.locate(at) });
  const chosenScratch = new Set<number>();

  function attempt(flow: Flow, rom: Rom): Program | undefined {
    const inMemory = chosenScratch.size;
    const layout = layOut(declarations, chosenScratch, observe);
    compileStep({ flow, heap, rom, script, declarations, layout, chosenScratch });
    if (flow.findings.length > 0 || chosenScratch.size > inMemory) return undefined;
    if (layout.end > MAX_MEMORY_BYTES)
      flow.refuse("memory-limit", "The state does not fit in 4 GB of memory. Make the tables smaller.");
    const step = flow.out;
    optimise(step, layout);
    const faults: Finding[] = [];
    forEachStatement(step, (statement) => {
      if (!("fault" in statement)) return;
      const fault = flow.faults[statement.fault];
      if (fault.code === "unsupported") throw fault;
      faults[statement.fault] ??= located(fault);
    });
    const module = emitModule(step, layout, observe);
    if (!WebAssembly.validate(module.wasm as Uint8Array<ArrayBuffer>)) {
      flow.refuse("too-complex", "The hooks keep too many values at once. Use loops and state.scratchTable.");
    }
    const { shadowOffset } = layout;
    return {
      ...module,
      ...placements(snapshot, layout),
      cost: costOf(step, TYPICAL_TRIPS),
      faults,
      observes: observe,
      shadowOffset,
    };
  }

  // Each further pass moves more scratch values to memory; the passes share one allowance of work.
  for (let spent = 0; ; ) {
    const [flow, rom] = [new Flow(spent), new Rom()];
    try {
      const program = attempt(flow, rom);
      if (program) return { program, findings: [], rom };
    } catch (thrown) {
      if (thrown instanceof Refusal) flow.findings.push(thrown);
      else if (thrown instanceof RangeError && /call stack/.test(thrown.message)) {
        flow.report("too-complex", "Calls and blocks nest too deeply here. Use a loop in place of recursion.");
      } else {
        // Even a fault of ours must not stop the other entries from being scored.
        const cause = `The compiler failed here, through a fault in cbp-harness (${thrown}).`;
        flow.report("compiler-fault", `${cause} Please report it, and meanwhile write this line another way.`);
      }
    }
    // State kept outside the budget is the likely cause of whatever else was found.
    const undeclared = flow.findings.filter(({ code }) => code === "undeclared-state");
    const findings = (undeclared.length > 0 ? undeclared : flow.findings).slice(0, MAX_FINDINGS).map(located);
    if (findings.length > 0) return { findings, rom };
    spent = flow.work;
  }
}
