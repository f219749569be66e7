import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { applyEdits, modify } from "jsonc-parser";
import { z } from "zod";
import { type Competition, parseRules, RULES_FILE, type Rules } from "../../rules/index.js";
import { rulesSchema } from "../../rules/schema.js";
import { submissionSchema } from "../../rules/submission.js";
import { writeAtomically } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { decodeText } from "../../support/text.js";
import { rulesInProse } from "./prose.js";

export const SUBMISSION_SCHEMA_FILE = "rules/submission.schema.json";

function jsonSchema(schema: z.ZodType): string {
  const described = z.toJSONSchema(schema, { io: "input", target: "draft-7" });
  // The two extra keys stop VS Code from marking what the harness reads without complaint.
  return `${JSON.stringify({ ...described, allowComments: true, allowTrailingCommas: true }, null, 2)}\n`;
}

/** The files that follow from the rules, by their path in the competition. */
export function ruleFiles(rules: Rules): Record<string, string> {
  const track = z.enum(Object.keys(rules.tracks)).describe("The track that the entry competes in.");
  return {
    "rules/RULES.md": rulesInProse(rules),
    "rules/competition.schema.json": jsonSchema(rulesSchema),
    [SUBMISSION_SCHEMA_FILE]: jsonSchema(submissionSchema.extend({ track }).meta(submissionSchema.meta() ?? {})),
  };
}

/** Commands that change a competition must not mistake a plain folder for one. */
export function requireOwnRules({ root }: Competition): void {
  if (existsSync(join(root, RULES_FILE))) return;
  throw new InputError(`There is no ${RULES_FILE} here or above. Go to a competition, or make one with \`cbp init\`.`);
}

/** The paths of the files that no longer say what the rules say. */
export function staleRuleFiles(competition: Competition): string[] {
  requireOwnRules(competition);
  const isStale = ([file, text]: [string, string]): boolean => {
    const path = join(competition.root, file);
    return !existsSync(path) || decodeText(readFileSync(path)) !== text;
  };
  return Object.entries(ruleFiles(competition.rules))
    .filter(isStale)
    .map(([file]) => file);
}

/** Rewrites the stale files, and returns their paths. */
export function refreshRuleFiles(competition: Competition): string[] {
  const stale = staleRuleFiles(competition);
  const files = ruleFiles(competition.rules);
  for (const file of stale) writeAtomically(join(competition.root, file), files[file]);
  return stale;
}

/** JSON text with one value set, and its comments and layout kept. */
export function withValue(json: string, path: string[], value: unknown): string {
  return applyEdits(json, modify(json, path, value, { formattingOptions: { insertSpaces: true, tabSize: 2 } }));
}

/** Sets one rule in `competition.json`, and brings the files that follow from it along. */
export function changeRule({ root }: Competition, path: string[], value: unknown): void {
  const file = join(root, RULES_FILE);
  const text = withValue(decodeText(readFileSync(file)), path, value);
  const rules = parseRules(text);
  writeAtomically(file, text);
  refreshRuleFiles({ root, rules });
}

/** The rule at a dotted path, with its default filled in. */
export function ruleAt(rules: Rules, path: string): unknown {
  return path.split(".").reduce<unknown>((parent, key) => {
    const known = parent !== null && typeof parent === "object" ? Object.keys(parent) : [];
    if (known.includes(key)) return (parent as Record<string, unknown>)[key];
    throw new InputError(`The rules do not set "${path}".${didYouMean(key, known)}`);
  }, rules);
}
