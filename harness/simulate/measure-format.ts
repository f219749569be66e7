import { z } from "zod";

const count = z.int().nonnegative();

/** A trace's `Measure` as parts and stored results hold it. */
export const measureFields = {
  warmup: z
    .object({
      setting: z.string(),
      instructions: count.nullable(),
      branches: count,
      conditional: count,
      estimated: z.boolean(),
    })
    .optional(),
  weight: z.number().positive().optional(),
};
