import { PASSES } from "../../harness/compiler/optimise/passes.js";
import { printStep } from "../../harness/compiler/print.js";
import { layOut } from "../../harness/program/layout.js";
import { compile } from "../../harness/typescript/compile.js";
import { parseScript } from "../../harness/typescript/syntax.js";
import { setUp, sourceOf } from "./predictors.js";

/** Sets an entry up once, and returns a function that compiles it with any list of passes. */
export async function compilerFor(body) {
  const { script, snapshot } = await setUp(typeof body === "string" ? sourceOf(body) : body);
  const layout = layOut(snapshot.declarations, new Set(), false);
  const withPasses = (passes = PASSES) =>
    compile(snapshot, script, parseScript(script), { observe: false, workLimit: null, passes });
  /** The step as text, after the first run of the pass with this name. */
  const textAfter = (name) => {
    let text = "";
    const printing = {
      name: "print",
      run(step) {
        text = printStep(step, snapshot.declarations, layout);
      },
    };
    const place = name === "all" ? PASSES.length : PASSES.findIndex((pass) => pass.name === name) + 1;
    withPasses(PASSES.toSpliced(place, 0, printing));
    return text;
  };
  return { withPasses, textAfter, layout };
}
