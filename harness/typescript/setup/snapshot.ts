import { z } from "zod";
import {
  isStored,
  MAX_ENTRIES,
  MAX_FILL_VALUES,
  MAX_NAME_LENGTH,
  MAX_SCRATCH_ENTRIES,
  valueRange,
} from "../../program/declarations.js";
import { MAX_ELEMENTS, MAX_VALUES } from "./guest/limits.js";

const position = z.int().nonnegative();
const specialNumber = z.strictObject({ special: z.enum(["NaN", "Infinity", "-Infinity", "-0"]) });
const encoded = z.union([
  z.strictObject({ ref: position }),
  z.number(),
  z.string(),
  z.boolean(),
  z.null(),
  z.strictObject({ special: z.literal("undefined") }),
  specialNumber,
]);

const node = z.strictObject({
  kind: z.enum(["object", "array", "function", "bound", "builtin", "handle", "operation", "opaque"]),
  name: z.string().max(100).optional(),
  prototype: encoded.optional(),
  properties: z.array(z.tuple([z.string(), encoded])).optional(),
  accessors: z.array(z.tuple([z.string(), encoded, encoded])).optional(),
  /** The keys that are not enumerable. */
  hidden: z.array(z.string()).optional(),
  elements: z.array(encoded).max(MAX_ELEMENTS).optional(),
  oversized: position.optional(),
  node: position.optional(),
  environment: encoded.optional(),
  home: encoded.optional(),
  declaration: position.optional(),
});

const declaration = z
  .strictObject({
    kind: z.enum(["table", "register", "counters", "scratch", "scratchTable", "statistic"]),
    name: z.string().min(1).max(MAX_NAME_LENGTH),
    entries: z.int().min(1).max(MAX_ENTRIES),
    bits: z.int().min(1).max(32),
    signed: z.boolean(),
    initial: z.union([z.number(), z.boolean(), specialNumber.transform(({ special }) => Number(special))]),
    fill: z
      .union([
        z.strictObject({ values: z.custom<number[]>(Array.isArray) }),
        z.strictObject({ seed: z.int(), min: z.int(), max: z.int() }),
      ])
      .optional(),
    stack: z.string().max(2000).optional(),
  })
  .refine((declared) => {
    const { kind, entries, bits, signed, initial, fill } = declared;
    if (fill && !isStored(declared)) return false;
    if (kind === "scratch" || kind === "statistic") return entries === 1;
    if (kind === "scratchTable") return entries <= MAX_SCRATCH_ENTRIES && bits === 32 && signed && initial === 0;
    if ((kind === "register" && entries !== 1) || (kind === "counters" && !signed)) return false;
    const [least, most] = valueRange(declared);
    const fits = (value: unknown): boolean =>
      typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
    if (!fill) return fits(initial);
    if ("seed" in fill) return initial === 0 && fits(fill.min) && fits(fill.max) && fill.min <= fill.max;
    return (
      initial === 0 &&
      fill.values.length > 0 &&
      fill.values.length <= Math.min(entries, MAX_FILL_VALUES) &&
      fill.values.every(fits)
    );
  });

const snapshot = z.strictObject({
  hooks: encoded,
  nodes: z.array(node).max(MAX_VALUES),
  declarations: z.array(declaration),
  /** The names that setup asked its params for, each with a stack trace, and whether it copied or kept them. */
  params: z.strictObject({ read: z.array(z.tuple([z.string(), z.string()])), escaped: z.boolean() }),
});

export type Encoded = z.infer<typeof encoded>;
export type SnapshotNode = z.infer<typeof node>;
/** What setup built, as plain data. The compiler checks each reference as it follows it. */
export type Snapshot = z.infer<typeof snapshot>;

/** Undefined unless `text` is a well-formed snapshot. */
export function parseSnapshot(text: string, mostDeclarations: number): Snapshot | undefined {
  try {
    const parsed = snapshot.parse(JSON.parse(text));
    return parsed.declarations.length <= mostDeclarations ? parsed : undefined;
  } catch {
    return undefined;
  }
}
