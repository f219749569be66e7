import { z } from "zod";

export const setsSchema = z.strictObject({
  public: z.string().min(1).default("cbp1").describe("A set's name, or a pack or folder in this repository."),
  hidden: z.string().min(1).optional().describe("The sealed pack that `cbp hidden seal` wrote."),
});
