import type { Operand } from "../../compiler/ir.js";
import { type Evidence, notesOf, rangeOf, type Slip } from "./evidence.js";

const KEEPS_FRACTIONS = new Set(["+", "-", "*", "%", "negate", "abs", "min", "max", "copy", "select"]);
const MAKES_FRACTIONS = new Set(["/", "sqrt", "exp", "log", "log2", "log10", "tanh"]);

export function* storedFractions(evidence: Evidence): Iterable<Slip> {
  const whole = new Set<Operand>();
  function mayBeFraction(value: Operand): boolean {
    const seen = new Set([value]);
    for (const operand of seen) {
      if (typeof operand === "number" && Number.isFinite(operand) && !Number.isInteger(operand)) return true;
      if (whole.has(operand) || rangeOf(operand)?.whole) continue;
      for (const { operator, operands, statement } of evidence.graph.definitionsOf(operand)) {
        if (MAKES_FRACTIONS.has(operator)) return true;
        const sources =
          statement.kind === "lookup"
            ? evidence.allowance.pay(statement.table)
            : KEEPS_FRACTIONS.has(operator)
              ? operands
              : [];
        for (const source of sources) seen.add(source ?? 0);
      }
    }
    for (const operand of seen) whole.add(operand);
    return false;
  }
  for (const { at, value } of notesOf(evidence, "access")) {
    if (value === undefined || !mayBeFraction(value)) continue;
    const fix = "Keep it in fixed point, as `Math.round(x * 256)`. If dropping it is meant, write `Math.trunc(x)`.";
    yield {
      at,
      code: "fraction-stored",
      message: `State holds whole numbers, so the fraction of this value is dropped. ${fix}`,
    };
  }
}
