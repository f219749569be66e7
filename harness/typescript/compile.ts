import { buildProgram } from "../compiler/build.js";
import type { Pass } from "../compiler/optimise/passes.js";
import type { Rom } from "../compiler/rom/count.js";
import { countRom } from "../compiler/rom/count.js";
import { layOut, MAX_MEMORY_BYTES } from "../program/layout.js";
import type { Meter } from "../program/meter.js";
import type { Program } from "../program/program.js";
import type { Observing } from "../program/reports.js";
import type { Finding } from "../support/findings.js";
import { Flow, Refusal } from "./evaluate/flow.js";
import { Heap } from "./evaluate/heap.js";
import { compileStep } from "./evaluate/step.js";
import { Strays } from "./evaluate/strays.js";
import { romWithLoopsKept } from "./rolled-rom.js";
import type { Script } from "./script.js";
import type { Snapshot } from "./setup/snapshot.js";
import type { Syntax } from "./syntax.js";
import { prepareWarnings } from "./warnings/warnings.js";

export interface Compilation {
  /** There if nothing was found. */
  program?: Program;
  findings: Finding[];
  warnings: Finding[];
  rom: Rom;
}

export interface CompileOptions {
  observe: Observing;
  /** The operations that the track allows for each branch; null for any number. */
  workLimit: number | null;
  /** ROM up to here costs nothing, so no time is spent on finding a lower count. */
  freeRomBits?: number;
  /** For `--debug`: lets the hooks change plain variables that no prediction depends on. */
  allowStrays?: boolean | undefined;
  /** For the benchmark, which measures what the warnings cost. */
  warn?: boolean;
  /** For the tests, which plant faults in them. */
  passes?: readonly Pass[];
}

const ONLY_UNDER_DEBUG =
  'This changes a plain variable, which works only under --debug. Remove it before you submit, or count with `state.statistic("name")`.';
const MAX_FINDINGS = 20;

/** Turns what setup built into a program that can touch declared state and nothing else, or says why it cannot. */
export function compile(
  snapshot: Snapshot,
  script: Script,
  syntax: Syntax,
  { observe, workLimit, passes, freeRomBits = Infinity, allowStrays, warn = true }: CompileOptions,
): Compilation {
  const { declarations } = snapshot;
  const heap = new Heap(snapshot, script, syntax);
  const located = ({ code, message, at }: Refusal): Finding => ({ code, message, ...script.locate(at) });
  const chosenScratch = new Set<number>();

  const strays = allowStrays ? new Strays() : undefined;
  let warnings: Finding[] = [];
  let rom: Rom = { bits: 0, at: -1 };

  function attempt(flow: Flow): Program | undefined {
    const inMemory = chosenScratch.size;
    const layout = layOut(declarations, chosenScratch, observe !== false);
    compileStep({ flow, heap, script, declarations, layout, chosenScratch, observe, strays });
    if (flow.findings.length > 0 || chosenScratch.size > inMemory || strays?.nextPass()) return undefined;
    if (strays?.matterIn(flow.out))
      flow.refuse("undeclared-state", "State or the prediction depends on a variable that is not declared.");
    if (layout.end > MAX_MEMORY_BYTES)
      flow.refuse("memory-limit", "The state does not fit in 4 GB of memory. Make the tables smaller.");
    const describeFault = (number: number): Finding => {
      const fault = flow.faults[number];
      if (fault.code === "unsupported") throw fault;
      return located(fault);
    };
    const heaviestCode = (): Meter["elsewhere"] => ({
      location: script.locate(flow.longestUnrolled.at),
      isLoop: flow.longestUnrolled.at >= 0,
    });
    rom = countRom(flow.out, declarations, layout);
    const rolled = rom.bits > freeRomBits ? romWithLoopsKept({ heap, script, declarations }) : undefined;
    if (rolled && rolled.bits < rom.bits) rom = rolled;
    const findWarnings = warn && prepareWarnings(flow, syntax, { script, snapshot, hooks: heap.hooks, layout });
    const program = buildProgram(
      { body: flow.out, declarations, layout, observe: observe !== false, workLimit, heaviestCode, describeFault },
      passes,
    );
    if (!WebAssembly.validate(program.wasm as Uint8Array<ArrayBuffer>)) {
      flow.refuse("too-complex", "The hooks keep too many values at once. Use loops and state.scratchTable.");
    }
    if (findWarnings) warnings = findWarnings();
    for (const at of strays?.changes.values() ?? [])
      warnings.push({ code: "debug-only-state", message: ONLY_UNDER_DEBUG, ...script.locate(at) });
    return program;
  }

  // Each further pass moves more scratch values to memory; the passes share one allowance of work.
  for (let spent = 0; ; ) {
    const flow = new Flow(spent);
    try {
      const program = attempt(flow);
      if (program) return { program, findings: [], warnings, rom };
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
    if (findings.length > 0) return { findings, warnings: [], rom };
    spent = flow.work;
  }
}
