import { MAX_BLOCK_BRANCHES, MAX_BLOCK_RECORDS, RECORD_WORDS } from "../traces/block.js";
import type { Declaration } from "./declarations.js";
import { isStored, strideOf } from "./declarations.js";

// A program's memory: the block being run, scratch values, declared state, look-up tables, then the meter of work.
export const RECORDS = 0;
export const IDS: number = RECORDS + MAX_BLOCK_RECORDS * RECORD_WORDS * 4;
export const PREDICTIONS: number = IDS + MAX_BLOCK_BRANCHES * 2;
export const SCRATCH: number = PREDICTIONS + MAX_BLOCK_BRANCHES;

export const PAGE_BYTES = 65_536;
/** WebAssembly's 4 GiB, less room for look-up tables. */
export const MAX_MEMORY_BYTES: number = 2 ** 32 - 2 ** 26;
const CACHE_LINE = 64;

/** A stretch of memory that the step may use: one declaration, or the marks that record which of its entries were touched. */
export interface Area {
  use: "state" | "scratch" | "marks";
  address: number;
  entries: number;
  /** Bytes per entry. */
  stride: number;
  bits: number;
  signed: boolean;
}

export interface Layout {
  /** In order of address. */
  areas: Area[];
  /** By declaration. A scratch value that needs no memory has none. */
  addresses: number[];
  scratchBytes: number;
  shadowOffset: number;
  end: number;
}

/** Bytes per entry. Single values take at least two, so that neighbours can share a vector. */
export function strideFor({ entries, bits }: Declaration): 1 | 2 | 4 {
  return strideOf(entries === 1 ? Math.max(bits, 16) : bits);
}

export function bytesOf(declaration: Declaration): number {
  if (declaration.kind === "statistic") return 0;
  return declaration.kind === "scratch" ? 8 : declaration.entries * strideFor(declaration);
}

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** Places each declaration. The audit counts bits from the same declarations, so the two cannot disagree. */
export function layOut(declarations: Declaration[], scratchInMemory: ReadonlySet<number>, observe: boolean): Layout {
  const addresses: number[] = [];
  let end = SCRATCH;
  const place = (wanted: (declaration: Declaration, position: number) => boolean): void => {
    declarations.forEach((declaration, position) => {
      if (!wanted(declaration, position)) return;
      const bytes = bytesOf(declaration);
      addresses[position] = end;
      // A spare line after a large table keeps the same index of its neighbours out of one cache set.
      end +=
        bytes >= 4096 && isStored(declaration)
          ? roundUp(bytes, 8) + CACHE_LINE
          : declaration.entries === 1 && isStored(declaration)
            ? bytes
            : roundUp(bytes, 8);
    });
    end = roundUp(end, CACHE_LINE);
  };
  place(({ kind }, position) => kind === "scratchTable" || scratchInMemory.has(position));
  const state = end;
  for (const bytes of [2, 4])
    place((declaration) => isStored(declaration) && declaration.entries === 1 && bytesOf(declaration) === bytes);
  place((declaration) => isStored(declaration) && declaration.entries > 1);
  const shadowOffset = observe ? end - state : 0;
  const areas = declarations.flatMap((declaration, position): Area[] => {
    const { entries, bits, signed } = declaration;
    const area = { address: addresses[position], entries, stride: bytesOf(declaration) / entries, bits, signed };
    if (!isStored(declaration)) return area.address === undefined ? [] : [{ ...area, use: "scratch" }];
    const marks: Area[] = observe ? [{ ...area, use: "marks", address: area.address + shadowOffset }] : [];
    return [{ ...area, use: "state" }, ...marks];
  });
  areas.sort((a, b) => a.address - b.address);
  return { areas, addresses, scratchBytes: state - SCRATCH, shadowOffset, end: end + shadowOffset };
}
