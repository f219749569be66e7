// Audits in this process, for tests with hundreds of small entries: starting a setup process for each would take minutes.

import { readFileSync } from "node:fs";
import variant from "@jitl/quickjs-wasmfile-release-sync";
import { newQuickJSWASMModuleFromVariant } from "quickjs-emscripten-core";
import { auditSnapshot } from "../../harness/audit/budget.js";
import { refusal } from "../../harness/audit/report.js";
import * as sdk from "../../harness/sdk/index.js";
import { EntryError } from "../../harness/support/errors.js";
import { builtFile } from "../../harness/support/paths.js";
import { bundle } from "../../harness/typescript/bundle.js";
import { runSetupInSandbox } from "../../harness/typescript/setup/setup.js";
import { limits } from "./predictors.js";

const engine = await newQuickJSWASMModuleFromVariant(variant);

/** Answers as the setup process does, from a fresh realm, but with no limit on time or memory. */
const localSetup = {
  async ask(request: string) {
    const { script, seconds: _, ...rest } = JSON.parse(request);
    const context = engine.newContext();
    context.runtime.setModuleLoader((name) => readFileSync(builtFile(name), "utf8"));
    context.evalCode('import "./main.js"', "typescript/setup/guest/start.js", { type: "module" }).dispose();
    const call = `run((__cbp) => {${script}\nreturn entry}, ${JSON.stringify(JSON.stringify(rest))})`;
    const result = context.evalCode(call, "entry.js", { strict: true });
    const reply = context.dump(result.error ?? result.value);
    result.dispose();
    context.dispose();
    return result.error
      ? { exitCode: 3, stdout: JSON.stringify({ code: "", ...reply }) }
      : { exitCode: 0, stdout: reply };
  },
  async close() {},
};

export function fileSource(text: string, { main = "predictor.ts", params = {} } = {}) {
  return { main, params, files: new Map([[main, text]]) };
}

/** An entry whose setup is `body`, from line 3 on, with all of the SDK imported. */
export function bodySource(body: string, options = {}) {
  const imports = `import { ${Object.keys(sdk).join(", ")} } from "cbp-harness/sdk";`;
  return fileSource(`${imports}\nexport default definePredictor((state, params) => {\n${body}\n});\n`, options);
}

export async function quickSetUp(source, ownLimits = limits) {
  const script = await bundle(source, ownLimits.sourceBytes);
  return { script, snapshot: await runSetupInSandbox(script, source.params, ownLimits, localSetup) };
}

export async function quickAudit(source, settings = {}) {
  try {
    const { script, snapshot } = await quickSetUp(source, settings.limits);
    return auditSnapshot(snapshot, script, 0, { limits, limit: null, workLimit: null, ...settings });
  } catch (error) {
    if (error instanceof EntryError) return refusal(error.finding, null);
    throw error;
  }
}
