import { expect } from "vitest";
import { auditAndCompile } from "../../harness/audit/audit.js";
import { createMachine } from "../../harness/program/machine.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../harness/traces/block.js";
import { createDebugMachine } from "../../harness/typescript/debug/machine.js";
import { setUpSource } from "../../harness/typescript/set-up-source.js";
import { startSetupProcess } from "../../harness/typescript/setup/process.js";
import { root } from "./environment.js";

export const limits = { ...loadCompetition(root).rules.limits, compressedBytes: undefined };
export const NOTHING_CONCEALED = { target: false, fallthrough: false };

/** An entry whose setup is `body`, starting on line 3. */
export function sourceOf(body: string, files: Record<string, string> = {}) {
  const main = `import { definePredictor } from "cbp-harness/sdk";\nexport default definePredictor((state) => {\n${body}\n});\n`;
  return { main: "predictor.ts", params: {}, files: new Map(Object.entries({ "predictor.ts": main, ...files })) };
}

/** Audits a source as an entry of a track with this limit. */
export function auditSource(source, { limits, limit, observe = false, operationsPerBranch = undefined }) {
  const entry = { lone: true, source, manifest: { track: "test" } };
  return auditAndCompile(
    entry,
    { limits, tracks: { test: { bits: limit, allowance: 0, operationsPerBranch } } },
    { observe },
  );
}

/** An entry's script, and what its setup built. */
export function setUp(source) {
  return setUpSource(source, limits, startSetupProcess(limits));
}

export function audit(body: string, { files = {}, limit = null, operationsPerBranch = undefined, ...overrides } = {}) {
  return auditSource(sourceOf(body, files), { limits: { ...limits, ...overrides }, limit, operationsPerBranch });
}

const EDGES = [0, 1, 2, 31, 32, 255, 65535, 0x7fffffff, 0x80000000, 0x80000001, 0xfffffffe, 0xffffffff];
const KINDS = [0, INDIRECT, CALL, CALL | INDIRECT, RETURN | INDIRECT];

/** Branches of every kind, at addresses that include the edges of int32 and uint32. */
export function variedBlock(count: number) {
  let seed = 12345;
  const next = () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return (seed ^ (seed >>> 15)) >>> 0;
  };
  const address = () => [EDGES[next() % EDGES.length], next(), next() % 64][next() % 3];
  const flags = () => (next() % 5 ? CONDITIONAL | (next() & TAKEN) : KINDS[next() % KINDS.length] | TAKEN);
  const records = Uint32Array.from(
    Array.from({ length: count }, () => [address(), address(), address(), flags()]).flat(),
  );
  return { records, ids: Uint16Array.from({ length: count }, (_, id) => id) };
}

const stateOf = (machine) =>
  Object.fromEntries(machine.contents().map(({ name, values }, i) => [`${i} ${name}`, Array.from(values).join()]));

/** One branch at a time, so that each miss tells the prediction. A fault ends the run. */
function stepThrough(machine, { records, ids }) {
  let misses = "";
  try {
    for (let at = 0; at < ids.length; at++)
      misses += machine.run({ records, ids: ids.subarray(at, at + 1) }, NOTHING_CONCEALED);
  } catch (error) {
    if (!error.finding) throw error;
    return { misses, fault: error.finding.code };
  }
  return { misses, mispredictions: misses.replaceAll("0", "").length, state: stateOf(machine) };
}

/**
 * Compiles an entry as it is scored, and runs it both ways. They must agree on every prediction, on the final state,
 * and on where and why the run stops, if it does.
 */
export async function expectSameAsPlainJavaScript(source, block = variedBlock(300), { observe = false } = {}) {
  const roomy = { ...limits, sourceBytes: 1e6 };
  const { findings, program } = await auditSource(source, {
    limits: roomy,
    limit: null,
    observe,
    operationsPerBranch: 2 ** 32,
  });
  expect(findings).toEqual([]);
  const compiled = stepThrough(createMachine(program), block);
  expect(compiled).toEqual(stepThrough(await createDebugMachine(source, roomy), block));
  if (compiled.fault) return compiled;
  // Within a block, some state stays out of memory.
  const whole = createMachine(program);
  expect([whole.run(block, NOTHING_CONCEALED), stateOf(whole)]).toEqual([compiled.mispredictions, compiled.state]);
  return compiled;
}
