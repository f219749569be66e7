import { appendFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { auditAndCompile } from "../harness/audit/audit.js";
import { findEntries } from "../harness/entries/find.js";
import { createMachine } from "../harness/program/machine.js";
import type { Program } from "../harness/program/program.js";
import { loadCompetition } from "../harness/rules/index.js";
import { formatCount, plural } from "../harness/support/numbers.js";
import { packageRoot } from "../harness/support/paths.js";
import { type Block, RECORD_WORDS } from "../harness/traces/block.js";
import { readBlocks, type Trace } from "../harness/traces/index.js";
import { buildNative } from "./native.js";
import type { Context, Row } from "./section.js";

export const ENTRIES_WITH_TWINS: readonly string[] = ["gshare", "perceptron", "cbp1.5", "tage-sc-l-256k"];

export interface Lap {
  mispredictions: number;
  seconds: number;
}

/** One entry on one trace. */
export interface Race {
  id: string;
  trace: Trace;
  ours: Lap;
  twin: Lap;
}

async function compile(id: string): Promise<Program> {
  const competition = loadCompetition(packageRoot);
  const { program, findings } = await auditAndCompile(findEntries([id], competition)[0], competition.rules);
  if (!program) throw new Error(`${id} does not compile: ${findings[0].message}`);
  return program;
}

/** In the layout that `twins/main.cpp` reads. */
function writeBlocks(path: string, blocks: Block[]): void {
  rmSync(path, { force: true });
  for (const { records, ids } of blocks) {
    for (const array of [Uint32Array.of(records.length / RECORD_WORDS, ids.length), records, ids]) {
      appendFileSync(path, new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    }
  }
}

function runOurs(program: Program, blocks: Block[], { concealment }: Trace): Lap {
  const machine = createMachine(program);
  const before = process.cpuUsage();
  let mispredictions = 0;
  for (const block of blocks) mispredictions += machine.run(block, concealment);
  const { user, system } = process.cpuUsage(before);
  return { mispredictions, seconds: (user + system) / 1e6 };
}

async function runTwin(twins: string, id: string, file: string): Promise<Lap> {
  const [mispredictions, seconds] = (await execa(twins, [id, file])).stdout.split(" ").map(Number);
  return { mispredictions, seconds };
}

const faster = (lap: Lap, earlier: Lap | undefined): Lap => (earlier && earlier.seconds < lap.seconds ? earlier : lap);

/** Runs each entry and its twin in turn on the same decoded blocks, and keeps each side's fastest round. */
export async function* race(ids: string[], traces: Trace[], rounds: number, scratch: string): AsyncGenerator<Race> {
  const twins = await buildNative("twins/main.cpp", scratch);
  const programs = new Map<string, Program>();
  for (const id of ids) programs.set(id, await compile(id));

  const file = join(scratch, "blocks");
  for (const trace of traces) {
    const blocks = [...readBlocks(trace)];
    writeBlocks(file, blocks);
    for (const [id, program] of programs) {
      let best: Race | undefined;
      for (let round = 0; round < rounds; round++) {
        const ours = faster(runOurs(program, blocks, trace), best?.ours);
        best = { id, trace, ours, twin: faster(await runTwin(twins, id, file), best?.twin) };
      }
      if (best) yield best;
    }
  }
}

export async function* twins({ set, sample, quick, entries, rounds, scratch, signal }: Context): AsyncIterable<Row> {
  const traces = quick ? sample : set.traces;
  const ids = ENTRIES_WITH_TWINS.filter((id) => entries?.includes(id) ?? true);
  const races: Race[] = [];
  for await (const result of race(ids, traces, rounds, scratch)) {
    signal.throwIfAborted();
    const { id, trace, ours, twin } = result;
    if (ours.mispredictions !== twin.mispredictions) {
      throw new Error(
        `On ${trace.name}, ${id} mispredicts ${ours.mispredictions} times and its twin ${twin.mispredictions}.`,
      );
    }
    races.push(result);
  }

  for (const id of ids) {
    const total = (of: (race: Race) => number): number =>
      races.reduce((sum, result) => sum + (result.id === id ? of(result) : 0), 0);
    const conditional = total(({ trace }) => trace.conditional);
    const ours = (total((result) => result.ours.seconds) * 1e9) / conditional;
    const twin = (total((result) => result.twin.seconds) * 1e9) / conditional;
    const misses = `${formatCount(total((result) => result.ours.mispredictions))} misses each`;
    const note = `${ours.toFixed(2)} against ${twin.toFixed(2)} ns a conditional branch; ${misses} on ${plural(traces.length, "trace")}`;
    yield { label: `${id} against its C++ twin`, value: ours / twin, unit: "×", note };
  }
}
