import { z } from "zod";

const count = z.int().positive();

export const trackSchema = z.strictObject({
  bits: count.nullable().describe("The budget in bits; null for no limit."),
  allowance: z.int().nonnegative().default(0).describe("Extra bits, meant for histories and registers."),
  operationsPerBranch: count
    .max(2 ** 32)
    .optional()
    .describe("The work that an entry may do for each branch, on average; by default any."),
});

export const limitsSchema = z.strictObject({
  sourceBytes: count.default(100_000).describe("Of the source files that one predictor imports, with its params."),
  compressedBytes: count.optional().describe("Of the minified source with its params, compressed; by default any."),
  setupSeconds: z.number().positive().default(5).describe("For the setup function."),
  setupMegabytes: count.default(128).describe("For the setup function."),
  declarations: count.default(20_000).describe("Tables and registers in one entry."),
  stateMegabytes: count.default(2048).describe("The host memory that declared state may fill."),
  romAllowanceBits: z.int().nonnegative().default(8192).describe("Constants beyond this count as storage."),
  traceSeconds: z.number().positive().default(3600).describe("For one entry on one trace."),
});

/** What one entry may use. */
export type Limits = z.output<typeof limitsSchema>;
