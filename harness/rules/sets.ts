import { z } from "zod";
import { parseWarmup, WARMUP_FORMS } from "./warmup.js";

export const setsSchema = z.strictObject({
  public: z.string().min(1).default("cbp1").describe("A set's name, or a pack or folder in this repository."),
  hidden: z.string().min(1).optional().describe("The sealed pack that `cbp hidden seal` wrote."),
  warmup: z
    .union([z.number(), z.string()])
    .refine((setting) => parseWarmup(setting) !== undefined, `must be ${WARMUP_FORMS}.`)
    .optional()
    .describe('The start of each trace that trains the predictor and is not counted: instructions, or as in "10%".'),
  weights: z
    .record(z.string(), z.number().positive())
    .optional()
    .describe("Each trace's share in the mean, by its name. They need not add up to 1."),
});

export type SetRules = z.infer<typeof setsSchema>;
