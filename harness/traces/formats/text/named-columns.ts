import { columnShape, hasDashForNoBranch } from "./infer-columns.js";
import { judgeWords } from "./infer-kinds.js";
import { kindOfWord, NOT_A_BRANCH } from "./kinds.js";
import { type Columns, OUTCOME_ROLES, type Role } from "./layout.js";
import type { Row } from "./sample.js";
import { YES_OR_NO } from "./values.js";

/** Headings that mean different things in different files, so that the values must agree. */
const BRANCH_FLAG_HEADING = /^(is)?a?(branch|br|control|ctrl|cti)(flag|inst|instr|instruction)?$/;
const MNEMONIC_HEADING = /^(op|opcode|mnemonic|(op|inst|instr|instruction)(type|class|kind)?)$/;

/** The columns of a file whose roles a heading or `--format` gives, completed from the values. */
export function namedColumns(named: Role[], rows: Row[], heading: string[] = []): Columns {
  const roles = [...named];
  const valuesIn = (column: number, from: Row[] = rows) => from.map(({ fields }) => fields[column] ?? "");
  const claim = (role: Role, pattern: RegExp, fits: (values: string[]) => boolean) => {
    const isIt = (name: string, column: number) =>
      roles[column] === "skip" && pattern.test(name.toLowerCase().replace(/[^a-z]/g, "")) && fits(valuesIn(column));
    const column = heading.findIndex(isIt);
    if (column >= 0 && !roles.includes(role)) roles[column] = role;
  };
  claim("branch", BRANCH_FLAG_HEADING, (values) => columnShape(values) === "flag");
  if (!roles.includes("branch"))
    claim("kind", MNEMONIC_HEADING, (values) => values.some((value) => kindOfWord(value) === NOT_A_BRANCH));

  const outcome = roles.findIndex((role) => OUTCOME_ROLES.includes(role));
  const columns: Columns = { roles, constants: [], dashIsNoBranch: hasDashForNoBranch(valuesIn(outcome)) };
  const kind = roles.indexOf("kind");
  if (kind < 0) return columns;
  const branches = rows.filter(({ fields }) => YES_OR_NO.meaningOf(fields[roles.indexOf("branch")] ?? "") !== 0);
  const taken = valuesIn(outcome, branches).map(
    (value) => YES_OR_NO.meaningOf(value) === Number(roles.includes("taken")),
  );
  const verdict = judgeWords(valuesIn(kind, branches), taken);
  if (typeof verdict !== "string") return { ...columns, kindWords: verdict };
  const isIdle = verdict === "label" && heading.length > 0 && columnShape(valuesIn(kind, branches)) === "word";
  return isIdle ? { ...columns, roles: roles.with(kind, "skip") } : columns;
}
