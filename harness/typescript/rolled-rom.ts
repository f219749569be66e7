import type { Rom } from "../compiler/rom/count.js";
import { countRom } from "../compiler/rom/count.js";
import { layOut } from "../program/layout.js";
import { Flow } from "./evaluate/flow.js";
import type { Materials } from "./evaluate/step.js";
import { compileStep } from "./evaluate/step.js";

/**
 * The ROM of the same hooks with their loops kept as loops; undefined if they do not compile that way. Unrolling turns
 * a formula of the loop's counter into a row of constants, which are the compiler's doing and not the entry's.
 */
export function romWithLoopsKept(materials: Pick<Materials, "heap" | "script" | "declarations">): Rom | undefined {
  const { declarations } = materials;
  // With all scratch in memory, one pass is enough.
  const chosenScratch = new Set(declarations.flatMap(({ kind }, position) => (kind === "scratch" ? position : [])));
  const layout = layOut(declarations, chosenScratch, false);
  const flow = new Flow(0, false);
  try {
    compileStep({ ...materials, flow, layout, chosenScratch, observe: false });
  } catch {
    return undefined;
  }
  return flow.findings.length === 0 && !flow.faults.some(({ code }) => code === "unsupported")
    ? countRom(flow.out, declarations, layout)
    : undefined;
}
