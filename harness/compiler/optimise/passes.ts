import type { Statement } from "../ir.js";
import { analyseRanges } from "./analyse.js";
import { removeDeadCode } from "./dead-code.js";
import { narrowScratch } from "./scratch.js";
import { shareCommonValues } from "./share.js";
import { straighten } from "./straighten.js";
import { vectorise } from "./vectorise.js";

export interface Pass {
  name: string;
  run(step: Statement[], scratchEnd: number): void;
}

function learnFromScratch(step: Statement[], scratchEnd: number): void {
  // A second round lets one scratch value learn from another.
  for (let round = 0; round < 2 && narrowScratch(step, scratchEnd); round++) analyseRanges(step);
}

/** In the order in which they run. None is trusted: the verifier checks what they leave. */
export const PASSES: readonly Pass[] = [
  { name: "dead-code", run: removeDeadCode },
  { name: "share", run: shareCommonValues },
  { name: "analyse", run: analyseRanges },
  { name: "scratch", run: learnFromScratch },
  { name: "straighten", run: straighten },
  { name: "vectorise", run: vectorise },
  { name: "dead-code", run: removeDeadCode },
];
