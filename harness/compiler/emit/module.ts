import { IDS, type Layout, PAGE_BYTES, SCRATCH } from "../../program/layout.js";
import { RECORD_WORDS } from "../../traces/block.js";
import { type Access, forEachStatement, leavesOf, type Statement } from "../ir.js";
import { allocateLocals } from "./locals.js";
import { Operations } from "./operations.js";
import { FUEL, LOCAL, StatementWriter } from "./statements.js";
import { loadOf, storeOf, Tables } from "./tables.js";
import { VectorWriter } from "./vectors.js";
import { type Code, encodeModule, F64, I32, I64, type Module, NO_RESULT, type Type, V128 } from "./wasm.js";

/** With more than this, the host runs out of registers and they are back in memory anyway. */
const MAX_PROMOTED = 4;
const MAX_INLINE_CLEAR = 2048;
const PARAMETERS: Type[] = [I32, I32, I32];

/** The declared registers that can stay in locals for a whole block: those never chosen at run time, if they are few. */
function promotable(step: Statement[], layout: Layout): Access[] {
  const direct = new Map<number, Access>();
  const indirect = new Set<number>();
  forEachStatement(step, (statement) => {
    if (statement.kind === "packedStore" || statement.kind === "packedSum") {
      const accesses = leavesOf(statement).flatMap((leaf) => (leaf.kind === "load" ? leaf.accesses : []));
      for (const { regions } of accesses) indirect.add(regions[0]);
    }
    if (!("access" in statement)) return;
    const { access } = statement;
    const isDirect =
      access.regions.length === 1 && access.index === 0 && access.regions[0] >= SCRATCH + layout.scratchBytes;
    if (isDirect) direct.set(access.regions[0], access);
    else for (const region of access.regions) indirect.add(region);
  });
  const registers = [...direct].flatMap(([region, access]) => (indirect.has(region) ? [] : [access]));
  return registers.length <= MAX_PROMOTED ? registers : [];
}

function clearScratch(code: Code, bytes: number): void {
  if (bytes > MAX_INLINE_CLEAR) code.constant(I32, SCRATCH).constant(I32, 0).constant(I32, bytes).op("memory.fill");
  else
    for (let at = 0; at < bytes; at += 16)
      code
        .constant(I32, 0)
        .op("v128.zero")
        .memory("v128.store", SCRATCH + at);
}

/** Wraps the step in `run(count, targetMask, fallthroughMask)`, which takes a block and returns its mispredictions. */
export function emitModule(
  step: Statement[],
  layout: Layout,
  observe: boolean,
): { wasm: Uint8Array; memoryBytes: number } {
  const types: Type[] = [...PARAMETERS, I32, I32, I32, I64, F64];
  const promoted = promotable(step, layout);
  const registers = new Map(promoted.map(({ regions }) => [regions[0], types.push(I32) - 1]));
  const firstTemporary = types.length;
  const operations = new Operations(allocateLocals(step, types), LOCAL.spare);
  const tables = new Tables(layout.end);
  const { code } = operations;

  for (const access of promoted) {
    const [address] = access.regions;
    code
      .constant(I32, 0)
      .memory(loadOf(access), address)
      .op("local.set", registers.get(address) as number);
  }
  code.op("local.get", LOCAL.count).op("if", NO_RESULT).op("loop", NO_RESULT);
  code.op("local.get", LOCAL.position).constant(I32, 1).op("i32.shl").memory("i32.load16_u", IDS);
  code
    .constant(I32, RECORD_WORDS * 4)
    .op("i32.mul")
    .op("local.set", LOCAL.record);
  // Nothing but declared state may outlive a branch, even if the compiler errs. The engine drops these stores.
  for (let local = firstTemporary; local < types.length; local++) code.constant(types[local], 0).op("local.set", local);
  clearScratch(code, layout.scratchBytes);
  code.constant(I64, FUEL).op("local.set", LOCAL.fuel);
  const vectors = new VectorWriter(operations, types.length);
  new StatementWriter(operations, tables, vectors, registers, observe).write(step);
  code.op("local.get", LOCAL.position).constant(I32, 1).op("i32.add").op("local.tee", LOCAL.position);
  code.op("local.get", LOCAL.count).op("i32.lt_u").op("br_if", 0).op("end").op("end");
  for (const access of promoted) {
    const [address] = access.regions;
    code
      .constant(I32, 0)
      .op("local.get", registers.get(address) as number)
      .memory(storeOf(access), address);
  }
  code.op("local.get", LOCAL.misses).op("end");

  const pages = Math.ceil(tables.end / PAGE_BYTES);
  const imports: Module["imports"] = [{ name: "fault", parameters: [I32, F64, F64], results: [] }];
  for (const name of operations.imports) {
    imports.push({ name, parameters: ["%", "pow", "atan2"].includes(name) ? [F64, F64] : [F64], results: [F64] });
  }
  const main: Module["main"] = {
    parameters: PARAMETERS,
    results: [I32],
    locals: [...types.slice(PARAMETERS.length), V128],
    code,
  };
  const wasm = encodeModule({ imports, pages, main, data: { address: layout.end, bytes: tables.bytes() } });
  return { wasm, memoryBytes: pages * PAGE_BYTES };
}
