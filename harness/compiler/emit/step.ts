import type { Layout } from "../../program/layout.js";
import type { EmittedStep } from "../instructions.js";
import { F64, type Type, V128 } from "../instructions.js";
import { forEachStatement, leavesOf, type Statement } from "../ir.js";
import { bookWork } from "../work.js";
import { allocateLocals } from "./locals.js";
import { Operations } from "./operations.js";
import { StatementWriter } from "./statements.js";
import { Tables } from "./tables.js";
import { VectorWriter } from "./vectors.js";

/** With more than this, the host runs out of registers and they are back in memory anyway. */
const MAX_PROMOTED = 4;

/** The declared registers that can stay in locals for a whole block: those never chosen at run time, if they are few. */
function promotable(step: Statement[], layout: Layout): number[] {
  const registerAddresses = new Set(
    layout.areas.flatMap(({ use, entries, address }) => (use === "state" && entries === 1 ? address : [])),
  );
  const direct = new Set<number>();
  const indirect = new Set<number>();
  forEachStatement(step, (statement) => {
    if (statement.kind === "packedStore" || statement.kind === "packedSum") {
      const accesses = leavesOf(statement).flatMap((leaf) => (leaf.kind === "load" ? leaf.accesses : []));
      for (const { regions } of accesses) indirect.add(regions[0]);
    }
    if (!("access" in statement)) return;
    const { access } = statement;
    const isDirect = access.regions.length === 1 && access.index === 0 && registerAddresses.has(access.regions[0]);
    if (isDirect) direct.add(access.regions[0]);
    else for (const region of access.regions) indirect.add(region);
  });
  const registers = [...direct].filter((region) => !indirect.has(region));
  return registers.length <= MAX_PROMOTED ? registers : [];
}

/** Chooses the instructions for a step. Nothing here is trusted: the verifier checks what comes out. */
export function emitStep(step: Statement[], layout: Layout, metered: boolean): EmittedStep {
  const types: Type[] = [];
  const locals = allocateLocals(step, types);
  const operations = new Operations(locals, types.length);
  const vectors = new VectorWriter(operations, types.length + 1);
  const registers = promotable(step, layout);
  const tables = new Tables(layout.end);
  operations.code.op("clear", layout.scratchBytes);
  new StatementWriter(operations, tables, vectors, registers, metered, bookWork(step, layout.scratchBytes)).write(step);
  return {
    instructions: operations.code.instructions,
    locals: [...types, F64, V128],
    registers,
    constants: tables.placed,
  };
}
