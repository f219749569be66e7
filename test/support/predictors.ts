import { expect } from "vitest";
import { auditAndCompile } from "../../harness/audit/audit.js";
import { createMachine } from "../../harness/program/machine.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../harness/traces/block.js";
import { createDebugMachine } from "../../harness/typescript/debug/machine.js";
import { setUpSource } from "../../harness/typescript/set-up-source.js";
import { startSetupProcess } from "../../harness/typescript/setup/process.js";
import { root } from "./environment.js";

export const { limits } = loadCompetition(root).rules;
export const NOTHING_CONCEALED = { target: false, fallthrough: false };

/** An entry whose setup is `body`, starting on line 3. */
export function sourceOf(body: string, files: Record<string, string> = {}) {
  const main = `import { definePredictor } from "cbp-harness/sdk";\nexport default definePredictor((state) => {\n${body}\n});\n`;
  return { main: "predictor.ts", params: {}, files: new Map(Object.entries({ "predictor.ts": main, ...files })) };
}

/** Audits a source as an entry of a track with this limit. */
export function auditSource(source, { limits, limit, observe = false }) {
  const entry = { lone: true, source, manifest: { track: "test" } };
  return auditAndCompile(entry, { limits, tracks: { test: { bits: limit, allowance: 0 } } }, { observe });
}

/** An entry's script, and what its setup built. */
export function setUp(source) {
  return setUpSource(source, limits, startSetupProcess(limits));
}

export function audit(body: string, { files = {}, limit = null, ...overrides } = {}) {
  return auditSource(sourceOf(body, files), { limits: { ...limits, ...overrides }, limit });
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

function outcome(machine, block, observe) {
  const predictions = observe ? new Uint8Array(block.ids.length) : undefined;
  const mispredictions = machine.run(block, NOTHING_CONCEALED, predictions);
  const state = machine.contents().map(({ name, values }) => [name, Array.from(values).join()]);
  return { mispredictions, predictions: predictions?.join(""), state: Object.fromEntries(state) };
}

/** Compiles an entry and runs it both ways; they must agree on every prediction and on the final state. */
export async function expectSameAsPlainJavaScript(source, block = variedBlock(300), { observe = true } = {}) {
  const roomy = { ...limits, sourceBytes: 1e6 };
  const { findings, program } = await auditSource(source, { limits: roomy, limit: null, observe });
  expect(findings).toEqual([]);
  const compiled = outcome(createMachine(program), block, observe);
  expect(compiled).toEqual(outcome(await createDebugMachine(source, roomy), block, observe));
  return compiled;
}
