import { pathToFileURL } from "node:url";
import { serialize } from "node:v8";
import { execa } from "execa";
import { entryWorkLimit } from "../harness/entries/eligibility.js";
import { findEntries } from "../harness/entries/find.js";
import { loadCompetition } from "../harness/rules/index.js";
import { builtFile } from "../harness/support/paths.js";
import { setUpSource } from "../harness/typescript/set-up-source.js";
import { startSetupProcess } from "../harness/typescript/setup/process.js";
import type { Context, Row } from "./section.js";

const ENTRIES = ["gshare", "cbp1.5", "tage-sc-l-256k"];

const importOf = (file: string): string => `await import(${JSON.stringify(pathToFileURL(builtFile(file)))})`;

/** An audit compiles once, before V8 has optimised anything, so each measurement needs a fresh process. */
const COMPILE_ONCE = `
  import { buffer } from "node:stream/consumers";
  import { deserialize } from "node:v8";
  const { source, code, sourceMap, snapshot, options } = deserialize(await buffer(process.stdin));
  const seconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
  const script = new (${importOf("typescript/script.js")}).Script(source, code, sourceMap);
  const syntax = (${importOf("typescript/syntax.js")}).parseScript(script);
  ${importOf("typescript/evaluate/step.js")};
  ${importOf("compiler/build.js")};
  const beforeLoading = seconds();
  ${importOf("typescript/warnings/warnings.js")};
  const loading = options.warn ? seconds() - beforeLoading : 0;
  const { compile } = ${importOf("typescript/compile.js")};
  const start = seconds();
  if (!compile(snapshot, script, syntax, options).program) throw new Error("The entry did not compile.");
  console.log(loading + seconds() - start);`;

/** What the search for slips adds to a whole `cbp audit`. */
export async function* warnings({ entries, rounds, runner, signal }: Context): AsyncIterable<Row> {
  const competition = loadCompetition();
  const { rules } = competition;
  for (const entry of findEntries(entries ?? ENTRIES, competition)) {
    const { id, source } = entry;
    const child = startSetupProcess(rules.limits);
    const { script, snapshot } = await setUpSource(source, rules.limits, child).finally(() => child.close());
    const compileSeconds = async (warn: boolean): Promise<number> => {
      const options = { observe: false, workLimit: entryWorkLimit(entry, rules), warn };
      const input = serialize({ source, code: script.code, sourceMap: script.sourceMap, snapshot, options });
      const args = ["--input-type=module", "--eval", COMPILE_ONCE];
      return Number((await execa(process.execPath, args, { input, cancelSignal: signal })).stdout);
    };
    let [audit, warned, quiet] = [Infinity, Infinity, Infinity];
    for (let round = 0; round < rounds; round++) {
      audit = Math.min(audit, (await runner.once(["audit", id], { cache: "empty" })).cpuSeconds);
      warned = Math.min(warned, await compileSeconds(true));
      quiet = Math.min(quiet, await compileSeconds(false));
    }
    const added = warned - quiet;
    const note = `${Math.round(1000 * added)} ms of ${Math.round(1000 * audit)} ms of CPU`;
    yield { label: `cbp audit ${id}: with warnings ÷ without`, value: audit / (audit - added), unit: "×", note };
  }
}
