import { z } from "zod";
import { MAX_ENTRIES, MAX_NAME_LENGTH, MAX_SCRATCH_ENTRIES, valueRange } from "../../program/declarations.js";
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
    kind: z.enum(["table", "register", "counters", "scratch", "scratchTable"]),
    name: z.string().min(1).max(MAX_NAME_LENGTH),
    entries: z.int().min(1).max(MAX_ENTRIES),
    bits: z.int().min(1).max(32),
    signed: z.boolean(),
    initial: z.union([z.number(), z.boolean(), specialNumber.transform(({ special }) => Number(special))]),
    stack: z.string().max(2000).optional(),
  })
  .refine((declared) => {
    const { kind, entries, bits, signed, initial } = declared;
    if (kind === "scratch") return entries === 1;
    if (kind === "scratchTable") return entries <= MAX_SCRATCH_ENTRIES && bits === 32 && signed && initial === 0;
    if ((kind === "register" && entries !== 1) || (kind === "counters" && !signed)) return false;
    const [least, most] = valueRange(declared);
    return typeof initial === "number" && Number.isInteger(initial) && initial >= least && initial <= most;
  });

const snapshot = z.strictObject({
  hooks: encoded,
  nodes: z.array(node).max(MAX_VALUES),
  declarations: z.array(declaration),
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
