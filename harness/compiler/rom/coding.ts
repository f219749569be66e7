// How many bits it takes to write down a list of numbers. Each way of writing it could be read back, so none can
// undercut the information in the list, and a list that follows a simple pattern costs next to nothing.

const bitsFor = (alternatives: number): number => (alternatives <= 1 ? 0 : (alternatives - 1).toString(2).length);
const BITS_PER_DIGIT = Math.log2(10);
const SHORT_EXPONENT_BITS = 6;
/** A power of two or a mask is given by its length. */
const MASK_BITS = 6;

function widthOf(value: number): number {
  if (Number.isSafeInteger(value)) return value < 0 ? bitsFor(-value) + 1 : Math.max(1, bitsFor(value + 1));
  const digits = value.toExponential().replace(/e.*|\D/g, "").length;
  const exponentBits = Math.abs(Math.log10(Math.abs(value))) < 16 ? SHORT_EXPONENT_BITS : 11;
  return Math.min(Math.fround(value) === value ? 32 : 64, Math.ceil(digits * BITS_PER_DIGIT) + exponentBits);
}

function literalBits(value: number): number {
  const isMask = value >>> 0 === value && ((value & (value + 1)) === 0 || (value & (value - 1)) === 0);
  return isMask ? Math.min(widthOf(value), MASK_BITS) : widthOf(value);
}

/** The ways to store values one by one: at the widest's width, as offsets from the least, or as numbers in a dictionary. */
function plainCodes(values: readonly number[]): { header: number; each: number }[] {
  const distinct = [...new Set(values)];
  const least = distinct.reduce((a, b) => Math.min(a, b));
  const most = distinct.reduce((a, b) => Math.max(a, b));
  const widest = distinct.reduce((width, value) => Math.max(width, widthOf(value)), 0);
  const dictionary = {
    header: distinct.reduce((sum, value) => sum + literalBits(value), 0),
    each: bitsFor(distinct.length),
  };
  if (!distinct.every(Number.isSafeInteger))
    return [dictionary, { header: 0, each: Math.max(widest, dictionary.each) }];
  const each = bitsFor(most - least + 1);
  return [dictionary, { header: 0, each: Math.max(widest, each) }, { header: literalBits(least), each }];
}

/** Finds how far a list repeats an earlier stretch of itself, from each position in turn. */
class Repeats {
  readonly #items: readonly number[];
  /** Where each pair of neighbours first and last began. */
  readonly #starts = new Map<string, [first: number, last: number]>();
  #seen = 0;

  constructor(items: readonly number[]) {
    this.#items = items;
  }

  longestAt(position: number): number {
    const items = this.#items;
    const pairAt = (at: number): string => `${items[at]} ${items[at + 1]}`;
    for (; this.#seen < position; this.#seen++) {
      const pair = pairAt(this.#seen);
      this.#starts.set(pair, [this.#starts.get(pair)?.[0] ?? this.#seen, this.#seen]);
    }
    let longest = 0;
    for (const start of this.#starts.get(pairAt(position)) ?? []) {
      let length = 0;
      while (position + length < items.length && Object.is(items[start + length], items[position + length])) length++;
      longest = Math.max(longest, length);
    }
    return longest;
  }
}

/** As Lempel and Ziv would write it: each item is a literal, or starts a copy of earlier values or of earlier steps. */
function bitsWithCopies(values: readonly number[], literal: number): number {
  // A difference of doubles loses digits, so only whole numbers have steps.
  const isExact = values.every((value) => Number.isInteger(value) && Math.abs(value) < 2 ** 52);
  const lists = isExact ? [values, values.map((value, position) => value - (values[position - 1] ?? 0))] : [values];
  const finders = lists.map((list) => new Repeats(list));
  let bits = 0;
  for (let position = 0; position < values.length; ) {
    const length = Math.max(...finders.map((finder) => finder.longestAt(position)));
    const copy = 2 + bitsFor(position) + 2 * bitsFor(length + 1);
    const pays = copy < length * (1 + literal);
    bits += pays ? copy : 1 + literal;
    position += pays ? length : 1;
  }
  return bits;
}

/** The numbers that arithmetic, sets and text lose or confuse. */
const SPECIAL = [-0, Number.NaN, Infinity, -Infinity];
const kindOf = (value: number): number =>
  value !== 0 && Number.isFinite(value) ? 0 : 1 + SPECIAL.findIndex((special) => Object.is(special, value));

/** Equal for equal lists, and for no others. */
export function listKey(values: readonly number[]): string {
  return values.map((value) => (Object.is(value, -0) ? "-0" : value)).join();
}

const SHORTEST_WITH_COPIES = 5;

export function listBits(values: readonly number[]): number {
  if (values.length === 0) return 0;
  if (values.some(kindOf)) {
    // An array's table ends in the NaN of an index past its end, which must not hide the pattern of the rest.
    return listBits(values.map(kindOf)) + listBits(values.filter((value) => kindOf(value) === 0));
  }
  const codes = plainCodes(values);
  const costs = codes.map(({ header, each }) => header + each * values.length);
  if (values.length >= SHORTEST_WITH_COPIES && codes[0].each > 0) {
    const { header, each } = codes[costs.indexOf(Math.min(...costs))];
    costs.push(header + bitsWithCopies(values, each));
    if (header > 0) costs.push(bitsWithCopies(values, codes[1].each));
  }
  return Math.min(...costs);
}

/** Adds up lists. One that has been seen before costs only what it takes to say which. */
export class Ledger {
  readonly #seen = new Map<string, number>();

  charge(values: readonly number[]): number {
    const key = listKey(values);
    const known = this.#seen.get(key);
    if (known !== undefined) return Math.min(known, bitsFor(this.#seen.size));
    const bits = listBits(values);
    this.#seen.set(key, bits);
    return bits;
  }
}
