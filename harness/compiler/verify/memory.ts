import type { Area } from "../../program/layout.js";
import { SCRATCH } from "../../program/layout.js";
import type { ConstantTable } from "../instructions.js";
import { type Cases, type Fact, fact, rangeAt } from "./facts.js";
import {
  ANY_VALUE,
  asSigned,
  asUnsigned,
  either,
  fits,
  type Interval,
  interval,
  single,
  type Width,
} from "./intervals.js";

/** `bounds` and `width` can be met by adding a check or a mask. `rule` cannot. */
export type Complain = (about: "bounds" | "width" | "rule", message: string) => void;

/** A load or store of `cells` neighbouring cells of `size` bytes each. */
export interface Transfer {
  address: Fact;
  offset: number;
  size: number;
  cells: number;
}

type Region = Area | (Pick<Area, "address" | "entries" | "stride"> & { use: "constants"; data: DataView });

function declaredRange({ bits, signed }: Area): Interval {
  return signed ? interval(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) : interval(0, 2 ** bits - 1);
}

/** The memory that a step may use. It assumes that every cell of state is within its width, and keeps that true. */
export class Memory {
  /** Rises whenever a scratch table is found to hold more than was thought. */
  revisions = 0;
  /** Set in a loop that is slow to settle. */
  giveUpOnScratch = false;
  #cleared = 0;
  readonly #regions: Region[];
  readonly #registers: readonly number[];
  readonly #scratch = new Map<Region, { size: number; range: Interval }>();
  readonly #complain: Complain;

  constructor(
    areas: readonly Area[],
    constants: readonly ConstantTable[],
    registers: readonly number[],
    stateEnd: number,
    complain: Complain,
  ) {
    const tables = constants.map(({ address, bytes }): Region => {
      const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      return { use: "constants", address, entries: bytes.length / 4, stride: 4, data };
    });
    this.#regions = [...areas, ...tables];
    this.#registers = registers;
    this.#complain = complain;
    let [end, nextTable] = [SCRATCH, stateEnd];
    for (const region of this.#regions) {
      const isMisplaced = region.use === "constants" ? region.address !== nextTable : region.bits > 8 * region.stride;
      if (isMisplaced || region.address < end || region.address % region.stride !== 0)
        complain("rule", "two areas overlap");
      end = region.address + region.entries * region.stride;
      if (region.use === "constants") nextTable = end;
      else if (end > stateEnd) complain("rule", "an area lies beyond the state");
    }
  }

  clear(bytes: number): void {
    this.#cleared = SCRATCH + bytes;
    const spared = this.#regions.find(({ use }) => use !== "scratch")?.address ?? Infinity;
    if (bytes % 16 !== 0 || this.#cleared > spared) this.#complain("rule", "clearing scratch reaches into state");
  }

  #regionAt(address: number): Region | undefined {
    let [low, high] = [0, this.#regions.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#regions[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    return this.#regions[low - 1];
  }

  /** Whether a vector at this address is made of bytes or of 16-bit cells. A wrong guess is refused later. */
  cellSizeAt(address: Fact, offset: number): number {
    return this.#regionAt(asUnsigned(address.range).low + offset)?.stride === 1 ? 1 : 2;
  }

  /** The one region that holds this cell at every one of these addresses. */
  #regionOf(addresses: Interval, offset: number, size: number): Region | undefined {
    const { low, high, step } = asUnsigned(addresses);
    const region = this.#regionAt(low + offset);
    if (!region) return undefined;
    const end = region.address + region.entries * region.stride;
    const isOnCells = (low === high ? low % size === 0 : step >= size) && offset % size === 0;
    const isWholeCell = size === region.stride || region.use === "scratch" || region.use === "constants";
    if (high + offset + size > end || !isOnCells || !isWholeCell) return undefined;
    if (region.use === "scratch" && end > this.#cleared)
      this.#complain("rule", "scratch is used without being cleared");
    if (this.#registers.includes(region.address)) this.#complain("rule", "a register has a second copy in memory");
    return region;
  }

  /** Drops the cases of an address that stays in one region anyway, such as an index that came from a long table. */
  #simplest(transfer: Transfer): Transfer {
    const { address, offset, size, cells } = transfer;
    const staysPut =
      address.cases && [0, cells - 1].every((cell) => this.#regionOf(address.range, offset + cell * size, size));
    return staysPut ? { ...transfer, address: fact(address.range) } : transfer;
  }

  /** Visits the region of each cell, once for each case of the address. Says whether all were found. */
  #forEachCell(
    { address, offset, size, cells }: Transfer,
    visit: (region: Region, cell: number, choice: number) => void,
  ): boolean {
    const { low, high, step } = address.cases?.choices ?? single(0);
    for (let choice = low; choice <= high; choice += step) {
      const addresses = rangeAt(address, address.cases, choice);
      for (let cell = 0; cell < cells; cell++) {
        const region = this.#regionOf(addresses, offset + cell * size, size);
        if (!region) {
          this.#complain("bounds", "an access may leave its declaration");
          return false;
        }
        visit(region, cell, choice);
      }
    }
    return true;
  }

  #content(region: Region, size: number): Interval {
    if (region.use === "marks") this.#complain("rule", "the marks of touched entries are read");
    if (region.use === "state") return declaredRange(region);
    if (region.use !== "scratch") return ANY_VALUE;
    const held = this.#scratch.get(region) ?? { size, range: single(0) };
    return held.size === size ? held.range : ANY_VALUE;
  }

  /** The range of each cell, which is right modulo the cell's size. */
  load(given: Transfer): Interval[] {
    const transfer = this.#simplest(given);
    const ranges: Interval[] = [];
    const found = this.#forEachCell(transfer, (region, cell) => {
      const content = this.#content(region, transfer.size);
      ranges[cell] = either(ranges[cell] ?? content, content);
    });
    return found ? ranges : new Array(transfer.cells).fill(ANY_VALUE);
  }

  /** A 32-bit load from a constant table, with a case for each address; undefined for any other load. */
  lookUp(address: Fact, offset: number): Fact | undefined {
    const table = this.#regionAt(asUnsigned(address.range).low + offset);
    if (table?.use !== "constants" || !this.#regionOf(address.range, offset, 4)) return undefined;
    const { low, high } = asUnsigned(address.range);
    const at = (choice: number): Interval =>
      choice < low || choice > high ? ANY_VALUE : single(table.data.getInt32(choice + offset - table.address, true));
    let range = at(low);
    for (let choice = low + 4; choice <= high; choice += 4) range = either(range, at(choice));
    const cases: Cases = { selector: address.id, choices: interval(low, high, 4), at, cost: 1 };
    return fact(range, { cases: low < high ? cases : undefined });
  }

  #keep(region: Region, size: number, value: Interval): void {
    const held = this.#scratch.get(region) ?? { size, range: interval(0, 0) };
    if (held.size === size && fits(value, held.range) && this.#scratch.has(region)) return;
    const range = held.size === size && !this.giveUpOnScratch ? either(held.range, value) : ANY_VALUE;
    if (held.range !== ANY_VALUE) this.revisions++;
    this.#scratch.set(region, { size: held.size, range });
  }

  #requireWidth(area: Area, value: Interval, width: Width): void {
    if (!fits(value, declaredRange(area), width))
      this.#complain("width", "a cell may keep more than its declared bits");
  }

  store(given: Transfer, value: Fact | ((cell: number) => Interval)): void {
    const transfer = this.#simplest(given);
    const valueAt = (cell: number, choice: number): Interval =>
      typeof value === "function" ? value(cell) : rangeAt(value, transfer.address.cases, choice);
    const found = this.#forEachCell(transfer, (region, cell, choice) => {
      if (region.use === "constants") this.#complain("bounds", "a constant is written");
      if (region.use === "scratch") this.#keep(region, transfer.size, valueAt(cell, choice));
      if (region.use === "state") this.#requireWidth(region, valueAt(cell, choice), (8 * transfer.size) as Width);
    });
    // Its width could not be checked, and asking for the mask now saves a round.
    if (!found) this.#complain("width", "a value is stored in an unknown place");
  }

  /** Reads a register that is kept out of memory, after writing `value` if there is one. */
  register(address: number, value?: Interval): Interval {
    const area = this.#regionAt(address);
    if (area?.use !== "state" || area.address !== address || area.entries !== 1 || !this.#registers.includes(address)) {
      this.#complain("rule", "what is kept out of memory is not a declared register");
      return ANY_VALUE;
    }
    if (value) this.#requireWidth(area, value, 32);
    return declaredRange(area);
  }
}

/** What a load of this many bytes leaves on the stack. */
export function extended(content: Interval, size: number, signed: boolean): Interval {
  if (size >= 4) return size === 4 ? content : ANY_VALUE;
  return (signed ? asSigned : asUnsigned)(content, (8 * size) as Width);
}
