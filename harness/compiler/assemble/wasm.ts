// Just enough of WebAssembly's binary format for one module with one function.
import type { Type } from "../instructions.js";
import { F64, I32 } from "../instructions.js";

/** Opcodes are assigned in runs, so each run is listed from its first. */
const RUNS = {
  0: "unreachable nop block loop if else",
  11: "end br br_if",
  16: "call",
  27: "select",
  32: "local.get local.set local.tee",
  40: "i32.load i64.load f32.load f64.load i32.load8_s i32.load8_u i32.load16_s i32.load16_u",
  54: "i32.store i64.store f32.store f64.store i32.store8 i32.store16",
  65: "i32.const i64.const f32.const f64.const",
  69: "i32.eqz i32.eq i32.ne i32.lt_s i32.lt_u i32.gt_s i32.gt_u i32.le_s i32.le_u i32.ge_s i32.ge_u",
  80: "i64.eqz i64.eq i64.ne i64.lt_s i64.lt_u i64.gt_s i64.gt_u i64.le_s",
  97: "f64.eq f64.ne f64.lt f64.gt f64.le",
  103: "i32.clz i32.ctz i32.popcnt i32.add i32.sub i32.mul i32.div_s i32.div_u i32.rem_s i32.rem_u",
  113: "i32.and i32.or i32.xor i32.shl i32.shr_s i32.shr_u",
  124: "i64.add i64.sub i64.mul i64.div_s i64.div_u i64.rem_s i64.rem_u i64.and i64.or i64.xor i64.shl",
  153: "f64.abs f64.neg f64.ceil f64.floor f64.trunc f64.nearest f64.sqrt f64.add f64.sub f64.mul f64.div f64.min f64.max",
  167: "i32.wrap_i64",
  172: "i64.extend_i32_s i64.extend_i32_u",
  182: "f32.demote_f64 f64.convert_i32_s f64.convert_i32_u f64.convert_i64_s f64.convert_i64_u f64.promote_f32",
};

const VECTOR_OPCODES = {
  "v128.load": 0,
  "v128.store": 11,
  "v128.const": 12,
  "i16x8.splat": 16,
  "i16x8.replace_lane": 26,
  "i32x4.extract_lane": 27,
  "i16x8.eq": 45,
  "i16x8.ne": 46,
  "i16x8.lt_s": 47,
  "i16x8.le_s": 51,
  "v128.and": 78,
  "v128.or": 80,
  "v128.xor": 81,
  "v128.bitselect": 82,
  "v128.store32_lane": 90,
  "v128.store64_lane": 91,
  "v128.load32_zero": 92,
  "v128.load64_zero": 93,
  "i8x16.narrow_i16x8_s": 101,
  "i8x16.narrow_i16x8_u": 102,
  "i16x8.abs": 128,
  "i16x8.neg": 129,
  "i16x8.extend_low_i8x16_s": 135,
  "i16x8.extend_low_i8x16_u": 137,
  "i16x8.shl": 139,
  "i16x8.shr_s": 140,
  "i16x8.shr_u": 141,
  "i16x8.add": 142,
  "i16x8.sub": 145,
  "i16x8.mul": 149,
  "i16x8.min_s": 150,
  "i16x8.min_u": 151,
  "i16x8.max_s": 152,
  "i32x4.add": 174,
  "i32x4.dot_i16x8_s": 186,
};

const OPCODES = new Map<string, number[]>([
  ...Object.entries(RUNS).flatMap(([first, names]) =>
    names.split(" ").map((name, position): [string, number[]] => [name, [Number(first) + position]]),
  ),
  ["i64.trunc_sat_f64_s", [0xfc, 6]],
  ["memory.fill", [0xfc, 11, 0]],
  ...Object.entries(VECTOR_OPCODES).map(([name, opcode]): [string, number[]] => [name, [0xfd, ...unsigned(opcode)]]),
]);

export const NO_RESULT = 0x40;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) | 128, ...unsigned(Math.floor(value / 128))];
}

function signed(value: number): number[] {
  const rest = Math.floor(value / 128);
  const low = value - rest * 128;
  return (rest === 0 && low < 64) || (rest === -1 && low >= 64) ? [low] : [low | 128, ...signed(rest)];
}

export class ByteCode {
  readonly bytes: number[] = [];

  op(name: string, ...immediates: number[]): this {
    const opcode = OPCODES.get(name);
    if (!opcode) throw new Error(`No opcode for ${name}`);
    this.bytes.push(...opcode);
    for (const immediate of immediates) this.bytes.push(...unsigned(immediate));
    return this;
  }

  constant(type: Type, value: number): this {
    if (type === F64) {
      const bytes = new Uint8Array(8);
      new DataView(bytes.buffer).setFloat64(0, value, true);
      this.op("f64.const").bytes.push(...bytes);
    } else if (type === I32) this.op("i32.const").bytes.push(...signed(value | 0));
    else this.op("i64.const").bytes.push(...signed(value));
    return this;
  }

  /** Eight 16-bit lanes. */
  vector(lanes: readonly number[]): this {
    const { bytes } = this.op("v128.const");
    for (let lane = 0; lane < 8; lane++) bytes.push(lanes[lane] & 255, (lanes[lane] >> 8) & 255);
    return this;
  }

  /** A load or store at the address on the stack plus `offset`. */
  memory(name: string, offset: number): this {
    return this.op(name, 0, offset);
  }
}

export interface Signature {
  parameters: Type[];
  results: Type[];
}

export interface WasmModule {
  imports: (Signature & { name: string })[];
  pages: number;
  main: Signature & { locals: number[]; code: ByteCode };
  data: { address: number; bytes: Uint8Array };
}

type Bytes = number | Uint8Array | Bytes[];

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  const all = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let end = 0;
  for (const chunk of chunks) {
    all.set(chunk, end);
    end += chunk.length;
  }
  return all;
}

function join(...parts: Bytes[]): Uint8Array {
  return concatBytes(
    parts.map((part) => (typeof part === "number" ? Uint8Array.of(part) : Array.isArray(part) ? join(...part) : part)),
  );
}

function list(items: Bytes[]): Uint8Array {
  return concatBytes([join(unsigned(items.length)), ...items.map((item) => join(item))]);
}

function sized(...parts: Bytes[]): Uint8Array {
  const bytes = join(...parts);
  return join(unsigned(bytes.length), bytes);
}

/** Imports `host.memory` and its functions, and exports the one function as `run`. */
export function encodeModule({ imports, pages, main, data }: WasmModule): Uint8Array {
  const name = (text: string): Uint8Array => sized(new TextEncoder().encode(text));
  const section = (id: number, items: Bytes[]): Uint8Array => join(id, sized(list(items)));
  const address = new ByteCode().constant(I32, data.address).op("end").bytes;
  const bytes = join(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      1,
      [...imports, main].map(({ parameters, results }) => [0x60, list(parameters), list(results)]),
    ),
    section(2, [
      ...imports.map((imported, position) => [name("host"), name(imported.name), 0, unsigned(position)]),
      [name("host"), name("memory"), 2, 0, unsigned(pages)],
    ]),
    section(3, [unsigned(imports.length)]),
    section(7, [[name("run"), 0, unsigned(imports.length)]]),
    section(10, [sized(list(main.locals.map((type) => [1, type])), Uint8Array.from(main.code.bytes))]),
    section(11, [[0, address, sized(data.bytes)]]),
  );
  return new Uint8Array(bytes);
}
