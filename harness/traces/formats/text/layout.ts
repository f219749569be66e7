import { InputError } from "../../../support/errors.js";
import { didYouMean } from "../../../support/suggest.js";
import type { KindWords } from "./kinds.js";
import type { Separator } from "./lines.js";
import { YES_OR_NO } from "./values.js";

/** What a column can hold, as `--format text:…` names it, with the headings that mean the same. */
const HEADINGS = {
  pc: /^(branch|br|instr?|instruction|source|src|from)?(pc|ip|addr|address|programcounter)(hex|dec)?$|^(from|src)$/,
  target: /^(branch|br|jump|taken)?(target|tgt|dest|destination|dst)(pc|ip|addr|address)?$|^to$/,
  fallthrough: /^(fallthrough|fallthru)(pc|addr|address)?$/,
  next: /^(next(pc|ip|addr|address)?|npc)$/,
  taken: /^(is|was|branch|br|actual)?(taken|outcome|direction|dir|result|decision)$|^(actual|tn|tnt|takennottaken)$/,
  "not-taken": /^(is)?(nottaken|untaken)$/,
  kind: /^(branch|br)?(kind|type|class)$/,
  conditional: /^(is)?(conditional|cond)$/,
  unconditional: /^(is)?(unconditional|uncond)$/,
  call: /^(is)?call$/,
  return: /^(is)?(return|ret)$/,
  direct: /^(is)?direct$/,
  indirect: /^(is)?indirect$/,
};

/**
 * `opcode` is kind and outcome in one word. `branch` flags the branches where every instruction has a line.
 * `micro-op` and `flags-use` belong to traces of every micro-operation.
 */
export type Role = keyof typeof HEADINGS | "opcode" | "branch" | "micro-op" | "flags-use" | "skip";

export const ADDRESS_ROLES: Role[] = ["pc", "target", "fallthrough", "next"];
export const OUTCOME_ROLES: Role[] = ["taken", "not-taken", "opcode"];

/** What the columns hold. */
export interface Columns {
  roles: Role[];
  /** Flags that never changed where the layout was inferred, and so have no known meaning: column and value. */
  constants: [column: number, value: number][];
  kindWords?: KindWords | undefined;
  /** Whether `-` for the outcome marks an instruction that is no branch. */
  dashIsNoBranch?: boolean;
}

export interface TextLayout extends Columns {
  separator: Separator;
  /** Of addresses without `0x`. */
  base: 10 | 16;
  /** Lines before this one are titles and headings. */
  firstLine: number;
  hasHeading: boolean;
  /** Whether its first lines include instructions that are no branches. */
  listsInstructions: boolean;
  /** A lone number above the branches, which must be their count. */
  statedCount?: { line: number; count: number } | undefined;
}

/** What the user has settled with `--format text:…`. */
export interface TextOptions {
  roles?: Role[] | undefined;
  base?: 10 | 16 | undefined;
  /** The file's own word for a taken branch, in lower case. */
  takenWord?: string | undefined;
}

export function roleOfHeading(heading: string): Role {
  const word = heading.toLowerCase().replace(/[^a-z]/g, "");
  return (Object.keys(HEADINGS) as (keyof typeof HEADINGS)[]).find((role) => HEADINGS[role].test(word)) ?? "skip";
}

/** Whether the roles are enough to read a branch, with none given twice. */
export function isComplete(roles: Role[]): boolean {
  const used = roles.filter((role) => role !== "skip");
  const outcomes = used.filter((role) => OUTCOME_ROLES.includes(role));
  return used.includes("pc") && outcomes.length === 1 && new Set(used).size === used.length;
}

/** Parses what follows `text:`, such as `pc,skip,taken,hex`. */
export function parseTextOptions(list: string): TextOptions {
  const known = [...Object.keys(HEADINGS), "opcode", "branch", "skip", "hex", "decimal"];
  const given = list.split(",").map((word) => word.trim());
  const takenWord = given.map((word) => /^taken=(.+)$/.exec(word)?.[1]).find(Boolean);
  if (takenWord !== undefined && YES_OR_NO.meaningOf(takenWord) === 0)
    throw new InputError(
      `Where ${takenWord} means taken, call the column not-taken, as in --format text:pc,not-taken.`,
    );
  const words = given.map((word) => word.replace(/^taken=.+$/, "taken"));
  const unknown = words.find((word) => !known.includes(word));
  if (unknown !== undefined) {
    const fix = didYouMean(unknown, known) || ` The words are ${known.join(", ")}.`;
    throw new InputError(`--format text:… does not know ${JSON.stringify(unknown)}.${fix}`);
  }
  if (words.includes("hex") && words.includes("decimal"))
    throw new InputError("--format takes hex or decimal, not both.");
  const roles = words.filter((word) => word !== "hex" && word !== "decimal") as Role[];
  if (roles.length > 0 && !isComplete(roles)) {
    throw new InputError("--format text:… must name each column once, pc and taken among them: text:pc,skip,taken.");
  }
  const base = words.includes("hex") ? 16 : words.includes("decimal") ? 10 : undefined;
  return { roles: roles.length > 0 ? roles : undefined, base, takenWord };
}
