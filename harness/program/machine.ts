import { EntryError } from "../support/errors.js";
import { power } from "../support/power.js";
import { MAX_BLOCK_BRANCHES, MAX_BLOCK_RECORDS, RECORD_WORDS } from "../traces/block.js";
import { arrayTypeOf, indexMessage } from "./declarations.js";
import { IDS, PAGE_BYTES, PREDICTIONS, RECORDS } from "./layout.js";
import { LIBRARY } from "./library.js";
import { overworkFinding, startingBalance, TOO_MUCH_WORK } from "./meter.js";
import type { CompiledMachine, Placement, Program, Read } from "./program.js";
import { REPORT } from "./reports.js";
import { setStartingValues } from "./starting-values.js";

type Run = (count: number, targetMask: number, fallthroughMask: number) => number;

/** Optimising a large predictor takes a while, so one process does it once for all traces. */
const modules = new WeakMap<Uint8Array, WebAssembly.Module>();

function hostFunctions(
  { faults, structures, scratchTables, meter }: Program,
  memory: WebAssembly.Memory,
  branchesRun: () => number,
): WebAssembly.ModuleImports {
  const fault = (index: number, address: number, number: number): never => {
    if (meter && number === TOO_MUCH_WORK) {
      const branches = branchesRun() + index + 1;
      const total = startingBalance(meter, structures) + meter.limit * branches - address;
      const byLoop = Array.from(new BigInt64Array(memory.buffer, meter.address + 8, meter.accounts), Number);
      throw new EntryError(overworkFinding(meter, faults, branches, total, byLoop));
    }
    const finding = faults[number];
    const indexed = [...structures, ...scratchTables].find((structure) => structure.address === address);
    throw new EntryError(
      indexed ? { ...finding, message: indexMessage(indexed.name, indexed.entries, index) } : finding,
    );
  };
  const library = Object.fromEntries(LIBRARY.map((name) => [name, Math[name as "exp"]]));
  return { ...library, fault, pow: power, "%": (a: number, b: number) => a % b };
}

/** A compiled predictor in its initial state. It can reach its own memory and pure arithmetic, and nothing else. */
export function createMachine(program: Program): CompiledMachine {
  const { wasm, structures, shadowOffset, meter } = program;
  const pages = program.memoryBytes / PAGE_BYTES;
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const module = modules.get(wasm) ?? new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
  modules.set(wasm, module);
  let branches = 0;
  const totals = new Map<number, number>();
  let followed: { prediction: boolean | undefined; reads: Read[] } | undefined;
  const report = (first: number, second: number, third: number, kind: number): void => {
    if (kind === REPORT.statistic) totals.set(first, (totals.get(first) ?? 0) + second);
    else if (followed && kind === REPORT.prediction) followed.prediction = first === 1;
    else if (followed) {
      const { name, entries } = structures.find(({ address }) => address === first) as Placement;
      const hook = followed.prediction === undefined ? "predict" : "update";
      followed.reads.push({ name, index: entries > 1 ? second : null, value: third, hook });
    }
  };
  const run = new WebAssembly.Instance(module, {
    host: { ...hostFunctions(program, memory, () => branches), report, memory },
  }).exports.run as Run;

  const { buffer } = memory;
  const records = new Uint32Array(buffer, RECORDS, MAX_BLOCK_RECORDS * RECORD_WORDS);
  const ids = new Uint16Array(buffer, IDS, MAX_BLOCK_BRANCHES);
  const view = (structure: Placement, offset = 0) =>
    new (arrayTypeOf({ bits: structure.stride * 8, signed: structure.signed }))(
      buffer,
      structure.address + offset,
      structure.entries,
    );
  for (const structure of structures) setStartingValues(view(structure), structure);
  if (meter) new BigInt64Array(buffer, meter.address, 1)[0] = BigInt(startingBalance(meter, structures));
  const requireObserving = (): void => {
    if (!program.observes) throw new Error("This program was not compiled to observe.");
  };

  const machine: CompiledMachine = {
    run(block, concealment, predictions) {
      if (predictions) requireObserving();
      records.set(block.records);
      ids.set(block.ids);
      const mispredictions = run(block.ids.length, concealment.target ? 0 : -1, concealment.fallthrough ? 0 : -1);
      branches += block.ids.length;
      if (predictions) {
        const made = new Uint8Array(buffer, PREDICTIONS, block.ids.length);
        predictions.set(made);
        made.fill(0);
      }
      return mispredictions;
    },
    contents: () => structures.map((structure) => ({ name: structure.name, values: view(structure) })),
    statistics: () => program.statistics.map(([declaration, name]) => ({ name, total: totals.get(declaration) ?? 0 })),
    follow(block, concealment) {
      const seen: typeof followed = { prediction: undefined, reads: [] };
      followed = seen;
      machine.run(block, concealment, new Uint8Array(1));
      followed = undefined;
      return { prediction: seen.prediction === true, reads: seen.reads };
    },
    usage() {
      requireObserving();
      return structures.map((structure) => {
        let touched = 0;
        for (const mark of view(structure, shadowOffset)) touched += mark;
        return { name: structure.name, entries: structure.entries, bits: structure.bits, touched };
      });
    },
  };
  return machine;
}
