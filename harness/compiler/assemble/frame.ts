// The loop around the step. It alone sees the block, the count of misses and the count of work: the step's
// instructions cannot name its locals, and the verifier keeps them away from its memory.

import type { Area } from "../../program/layout.js";
import { IDS, PAGE_BYTES, PREDICTIONS, RECORDS, SCRATCH } from "../../program/layout.js";
import type { LibraryFunction } from "../../program/library.js";
import { argumentsOf, LIBRARY } from "../../program/library.js";
import { OUTSIDE_LOOPS, TOO_MUCH_WORK } from "../../program/meter.js";
import { RECORD_WORDS, TAKEN } from "../../traces/block.js";
import type { Type } from "../instructions.js";
import { type EmittedStep, F64, I32, I64, type StepInstruction, V128 } from "../instructions.js";
import { ByteCode, concatBytes, encodeModule, NO_RESULT, type WasmModule } from "./wasm.js";

/** The parameters of `run`, then the frame's own locals. */
const [COUNT, TARGET_MASK, FALLTHROUGH_MASK, POSITION, RECORD, MISSES, BALANCE, FUEL] = [0, 1, 2, 3, 4, 5, 6, 7];
const PARAMETERS: Type[] = [I32, I32, I32];
const FRAME_LOCALS: Type[] = [I32, I32, I32, I64, I64];

/** An inner loop gets this share of the fuel more, so that the loop named is the one that does not end. */
const GRACE = 1 / 16;
const MAX_INLINE_CLEAR = 2048;
const NO_LANES = [0, 0, 0, 0, 0, 0, 0, 0];
const FIELD_OFFSETS = { pc: 0, target: 4, fallthrough: 8, flags: 12 };

export interface FrameSettings {
  areas: readonly Area[];
  /** The first byte after the state. */
  stateEnd: number;
  /** Whether to record each prediction. */
  observe: boolean;
  /** The operations that each branch earns; null if work is not limited. */
  workLimit: number | null;
  /** The operations that any one branch may take. */
  fuel: number;
}

export function loadOf({ stride, signed }: { stride: number; signed: boolean }): string {
  if (stride >= 4) return stride === 4 ? "i32.load" : "f64.load";
  return `i32.load${stride * 8}_${signed ? "s" : "u"}`;
}

export function storeOf({ stride }: { stride: number }): string {
  if (stride >= 4) return stride === 4 ? "i32.store" : "f64.store";
  return `i32.store${stride * 8}`;
}

class Frame {
  readonly code = new ByteCode();
  /** The library functions called so far. They are imported after `fault` and `report`. */
  readonly imports: LibraryFunction[] = [];
  /** The balance of work between blocks, and after it what each loop has spent. */
  readonly meter: number;
  accounts = 0;
  readonly #step: EmittedStep;
  readonly #settings: FrameSettings;
  readonly #firstLocal: number;
  readonly #hostImports: number;
  readonly #open: string[] = [];

  constructor(step: EmittedStep, settings: FrameSettings) {
    this.#step = step;
    this.#settings = settings;
    this.#hostImports = settings.observe ? 2 : 1;
    this.#firstLocal = FUEL + 1 + step.registers.length;
    this.meter = step.constants.reduce((end, { bytes }) => end + bytes.length, settings.stateEnd);
  }

  #register(address: number): number {
    return FUEL + 1 + this.#step.registers.indexOf(address);
  }

  #field(name: keyof typeof FIELD_OFFSETS): ByteCode {
    return this.code.op("local.get", RECORD).memory("i32.load", RECORDS + FIELD_OFFSETS[name]);
  }

  #flag(flag: number): ByteCode {
    return this.#field("flags").constant(I32, Math.log2(flag)).op("i32.shr_u").constant(I32, 1).op("i32.and");
  }

  /** Takes an index and an address from the stack. */
  #fault(number: number): ByteCode {
    return this.code.constant(I32, number).op("call", 0).op("unreachable");
  }

  #score(): void {
    const { code } = this;
    if (this.#settings.observe) {
      const spare = this.#firstLocal + this.#step.locals.length;
      code.op("local.set", spare).op("local.get", POSITION).op("local.get", spare).memory("i32.store8", PREDICTIONS);
      code.op("local.get", spare);
    }
    this.#flag(TAKEN).op("i32.xor").op("local.get", MISSES).op("i32.add").op("local.set", MISSES);
  }

  #clear(bytes: number): void {
    const { code } = this;
    if (bytes > MAX_INLINE_CLEAR) code.constant(I32, SCRATCH).constant(I32, 0).constant(I32, bytes).op("memory.fill");
    else
      for (let at = 0; at < bytes; at += 16)
        code
          .constant(I32, 0)
          .vector(NO_LANES)
          .memory("v128.store", SCRATCH + at);
  }

  #spend(operations: number, account: number): void {
    this.code.op("local.get", FUEL).constant(I64, operations).op("i64.sub").op("local.set", FUEL);
    if (this.#settings.workLimit === null || account === OUTSIDE_LOOPS) return;
    this.accounts = Math.max(this.accounts, account);
    const address = this.meter + 8 * account;
    this.code
      .constant(I32, 0)
      .constant(I32, 0)
      .memory("i64.load", address)
      .constant(I64, operations)
      .op("i64.add")
      .memory("i64.store", address);
  }

  #repeat(fault: number): void {
    const outerLoops = this.#open.filter((op) => op === "loop").length - 1;
    this.code
      .op("local.get", FUEL)
      .constant(I64, -Math.floor(GRACE * this.#settings.fuel) * outerLoops)
      .op("i64.gt_s")
      .op("br_if", 0);
    this.code.constant(F64, 0).constant(F64, 0);
    this.#fault(fault);
  }

  /** Credits the branch's allowance less what it used, and ends the run if the balance is below 0. */
  #settle(limit: number): void {
    const { code } = this;
    code
      .op("local.get", FUEL)
      .constant(I64, limit - this.#settings.fuel)
      .op("i64.add")
      .op("local.get", BALANCE)
      .op("i64.add");
    code.op("local.tee", BALANCE).constant(I64, 0).op("i64.lt_s").op("if", NO_RESULT);
    code.op("local.get", POSITION).op("f64.convert_i32_u").op("local.get", BALANCE).op("f64.convert_i64_s");
    this.#fault(TOO_MUCH_WORK).op("end");
  }

  #call(name: LibraryFunction): void {
    if (!this.imports.includes(name)) this.imports.push(name);
    this.code.op("call", this.#hostImports + this.imports.indexOf(name));
  }

  #instruction({ op, args }: StepInstruction): unknown {
    const { code } = this;
    const [first, second] = args;
    switch (op) {
      case "input.pc":
        return this.#field("pc");
      case "input.target":
        return this.#field("target");
      case "input.fallthrough":
        return this.#field("fallthrough");
      case "input.visibleTarget":
        return this.#field("target").op("local.get", TARGET_MASK).op("i32.and");
      case "input.visibleFallthrough":
        return this.#field("fallthrough").op("local.get", FALLTHROUGH_MASK).op("i32.and");
      case "input.flag":
        return this.#flag(first);
      case "score":
        return this.#score();
      case "fault":
        return this.#fault(first);
      case "report":
        if (!this.#settings.observe) throw new Error("a scoring program reports");
        return code.constant(I32, first).op("call", 1);
      case "clear":
        return this.#clear(first);
      case "spend":
        return this.#spend(first, second);
      case "repeat":
        return this.#repeat(first);
      case "call":
        return this.#call(LIBRARY[first]);
      case "register.get":
      case "register.set":
        return code.op(op.replace("register", "local"), this.#register(first));
      case "local.get":
      case "local.set":
      case "local.tee":
        return code.op(op, this.#firstLocal + first);
      case "i32.const":
      case "i64.const":
      case "f64.const":
        return code.constant(op === "i32.const" ? I32 : op === "i64.const" ? I64 : F64, first);
      case "v128.const":
        return code.vector(args);
      case "block":
      case "loop":
      case "if":
        this.#open.push(op);
        return code.op(op, NO_RESULT);
      case "end":
        this.#open.pop();
        return code.op(op);
      case "br":
      case "i16x8.replace_lane":
      case "i32x4.extract_lane":
        return code.op(op, first);
      case "v128.store32_lane":
      case "v128.store64_lane":
        return code.op(op, 0, first, 0);
      default:
        return op.includes(".load") || op.includes(".store") ? code.memory(op, first) : code.op(op);
    }
  }

  write(): void {
    const { code } = this;
    const { instructions, locals, registers } = this.#step;
    const { areas, workLimit } = this.#settings;
    const kept = areas.filter(({ address }) => registers.includes(address));
    for (const area of kept)
      code.constant(I32, 0).memory(loadOf(area), area.address).op("local.set", this.#register(area.address));
    if (workLimit !== null) code.constant(I32, 0).memory("i64.load", this.meter).op("local.set", BALANCE);
    code.op("local.get", COUNT).op("if", NO_RESULT).op("loop", NO_RESULT);
    code.op("local.get", POSITION).constant(I32, 1).op("i32.shl").memory("i32.load16_u", IDS);
    code
      .constant(I32, RECORD_WORDS * 4)
      .op("i32.mul")
      .op("local.set", RECORD);
    // No local may outlive a branch. The engine drops these stores where the step does not read them.
    for (const [local, type] of locals.entries()) {
      if (type === V128) code.vector(NO_LANES);
      else code.constant(type as Type, 0);
      code.op("local.set", this.#firstLocal + local);
    }
    code.constant(I64, this.#settings.fuel).op("local.set", FUEL);
    for (const instruction of instructions) this.#instruction(instruction);
    if (workLimit !== null) this.#settle(workLimit);
    code.op("local.get", POSITION).constant(I32, 1).op("i32.add").op("local.tee", POSITION);
    code.op("local.get", COUNT).op("i32.lt_u").op("br_if", 0).op("end").op("end");
    for (const area of kept)
      code.constant(I32, 0).op("local.get", this.#register(area.address)).memory(storeOf(area), area.address);
    if (workLimit !== null) code.constant(I32, 0).op("local.get", BALANCE).memory("i64.store", this.meter);
    code.op("local.get", MISSES).op("end");
  }
}

/** Wraps the step in `run(count, targetMask, fallthroughMask)`, which takes a block and returns its mispredictions. */
export function assemble(
  step: EmittedStep,
  settings: FrameSettings,
): { wasm: Uint8Array; memoryBytes: number; meter: { address: number; accounts: number } } {
  const frame = new Frame(step, settings);
  frame.write();
  const { code, meter, accounts } = frame;
  const pages = Math.ceil((meter + 8 * (1 + accounts)) / PAGE_BYTES);
  const imports: WasmModule["imports"] = [{ name: "fault", parameters: [F64, F64, I32], results: [] }];
  if (settings.observe) imports.push({ name: "report", parameters: [F64, F64, F64, I32], results: [] });
  for (const name of frame.imports) {
    imports.push({ name, parameters: new Array(argumentsOf(name)).fill(F64), results: [F64] });
  }
  const locals = [...FRAME_LOCALS, ...step.registers.map(() => I32), ...step.locals, I32];
  const data = { address: settings.stateEnd, bytes: concatBytes(step.constants.map(({ bytes }) => bytes)) };
  const wasm = encodeModule({ imports, pages, main: { parameters: PARAMETERS, results: [I32], locals, code }, data });
  return { wasm, memoryBytes: pages * PAGE_BYTES, meter: { address: meter, accounts } };
}
