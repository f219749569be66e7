import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root, temporaryFolder } from "./environment.js";

/** A predictor whose hooks have these bodies, with a 16-entry `table` of 2-bit counters. */
export function predictor(
  predict = "return table.taken(branch.pc & 15);",
  update = "table.train(branch.pc & 15, taken);",
) {
  return `import { definePredictor } from "cbp-harness/sdk";
export default definePredictor((state, params) => {
  const table = state.counters("table", { entries: params.entries ?? 16, bits: 2 });
  return {
    predict(branch) { ${predict} },
    update(branch, taken) { ${update} },
  };
});
`;
}

export function manifest(fields = {}) {
  return JSON.stringify({ name: "Test", authors: ["Tester"], track: "64k", description: "", ...fields }, null, 2);
}

/** The files of `submissions/<id>`. */
export function entryFiles(id: string, code = predictor(), fields = {}) {
  return { [`submissions/${id}/predictor.ts`]: code, [`submissions/${id}/submission.json`]: manifest(fields) };
}

/** A competition's folder that holds `files`, under the package's rules with these `limits` and this limit on work. */
export function competitionFolder(
  files: Record<string, string | Uint8Array> = {},
  limits = {},
  operationsPerBranch = undefined,
) {
  const { tracks } = JSON.parse(readFileSync(join(root, "rules/competition.json"), "utf8"));
  // Several tests need an entry that is slow.
  for (const track of Object.values(tracks)) track.operationsPerBranch = operationsPerBranch;
  return temporaryFolder({ "rules/competition.json": JSON.stringify({ title: "Test", tracks, limits }), ...files });
}

/** A CSV trace of one branch at `pc` that follows `pattern` (T and N), with ten instructions to a branch. */
export function patternTrace(pattern: string, repeats: number, pc = 1) {
  const lines = [...pattern].map(
    (outcome) => `0x${pc.toString(16)},0x100,0x200,conditional,${Number(outcome === "T")}\n`,
  );
  const header = `# instructions: ${10 * pattern.length * repeats}\npc,target,fallthrough,kind,taken\n`;
  return header + lines.join("").repeat(repeats);
}

/** Four traces. `predictor()` misses 100, 1, 200 and 0 times on them. */
export const TRACE_FILES = {
  "set/FP-1.csv": patternTrace("TTTN", 100),
  "set/FP-2.csv": patternTrace("N", 500, 2),
  "set/INT-1.csv": patternTrace("TTN", 200, 3),
  "set/INT-2.csv": patternTrace("T", 100, 4),
};

/** About a millisecond of work for each branch, which no compiler can skip. */
export const SLOW_PREDICT =
  "let x = branch.pc; for (let i = 0; i < 200000; i++) x = (Math.imul(x, 1103515245) + i) ^ (x >>> 7); return x > 0;";
