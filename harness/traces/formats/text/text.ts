import { InputError } from "../../../support/errors.js";
import type { Content, Format } from "../format.js";
import { BranchLines } from "./branch-lines.js";
import { asPlainText, isText } from "./encoding.js";
import { inferBase } from "./infer-base.js";
import { inferColumns, unclear } from "./infer-columns.js";
import { OUTCOME_ROLES, type Role, roleOfHeading, type TextLayout, type TextOptions } from "./layout.js";
import { Line } from "./lines.js";
import { isOutcome, type Row, type Sample, sampleOf } from "./sample.js";
import { isAddress, KINDS, UNKNOWN } from "./values.js";

const FEWEST_WORDY_ROWS = 20;

const isProse = (field: string) =>
  /[a-z]{3}/i.test(field) && !isAddress(field) && !isOutcome(field) && KINDS.meaningOf(field) === UNKNOWN;

/** Whether a line near the top is meant as a branch. A faulty one must be reported, not dropped as a title. */
function isMeantAsBranch({ fields }: Row, roles: Role[]): boolean {
  const pc = fields[roles.indexOf("pc")] ?? "";
  const outcome = fields[roles.findIndex((role) => OUTCOME_ROLES.includes(role))] ?? "";
  if (isAddress(pc) && isOutcome(outcome)) return true;
  const prose = fields.flatMap((field, column) => (roles[column] === "skip" ? [] : field.split(" "))).filter(isProse);
  return /^\d|^[a-f]+\d/i.test(pc) && prose.length < 2 && (isAddress(pc) || isOutcome(outcome));
}

/** Sentences that happen to hold a number and a "1", such as "Trace 1 of 20", are no evidence of the columns. */
function withoutTitles(rows: Row[]): Row[] {
  const prose = ({ fields }: Row) => fields.filter(isProse).length;
  const usual = prose(rows[rows.length >> 1]);
  return rows.slice(rows.findIndex((row) => prose(row) <= usual));
}

/** Notes, or a table of results or marks, in which some numbers happen to be 0 or 1. */
function isOtherText({ above, rows }: Sample): boolean {
  const holds = (pattern: RegExp) =>
    rows.some(({ fields }) => fields.some((field) => isAddress(field) && pattern.test(field)));
  const wordy = rows.every(({ fields }) => fields.some(isProse));
  const heading = above.at(-1)?.fields ?? [];
  const isOtherHeading =
    heading.length === rows[0].fields.length && heading.every((name) => roleOfHeading(name) === "skip");
  if (holds(/^0x/i)) return false;
  if (isOtherHeading) return wordy || !holds(/[a-f]\d|\d[a-f]|\d{5}/i);
  return wordy && rows.length < FEWEST_WORDY_ROWS;
}

/** A heading that names too little to go by can still show that the pc or the outcome was guessed wrongly. */
function checkAgainstHeading(roles: Role[], heading: string[]): void {
  if (heading.length !== roles.length) return;
  for (const [column, role] of roles.entries()) {
    if (role !== "pc" && role !== "taken") continue;
    const named = roleOfHeading(heading[column]);
    if (named === role || (named === "skip" && !/predict|correct|hit|miss/i.test(heading[column]))) continue;
    const what = role === "pc" ? "pc" : "outcome";
    throw unclear(
      `its heading names no ${what}, and the column that could be it is called ${JSON.stringify(heading[column])}`,
    );
  }
}

function columnsOf(sample: Sample, options: TextOptions): Pick<TextLayout, "roles" | "constants"> | undefined {
  const roles = options.roles ?? sample.heading?.roles;
  if (roles) return { roles, constants: [] };
  if (isOtherText(sample)) return undefined;
  const inferred = inferColumns(withoutTitles(sample.rows).map(({ fields }) => fields));
  if (inferred) checkAgainstHeading(inferred.roles, sample.above.at(-1)?.fields ?? []);
  return inferred;
}

async function layoutOf(content: Content, options: TextOptions): Promise<TextLayout> {
  const sample = sampleOf(content);
  if (!sample) throw new InputError("its lines do not each hold an address and an outcome, as in `0x400a1c 1`");
  const columns = columnsOf(sample, options);
  if (!columns) throw unclear("none of its columns looks like an address, or none like an outcome");
  const { roles, constants } = columns;
  const { separator, heading, above, rows } = sample;

  const loneNumber = above.find(({ fields }) => fields.length === 1 && /^\d{1,12}$/.test(fields[0]));
  const statedCount = loneNumber && { line: loneNumber.number, count: Number(loneNumber.fields[0]) };
  const first = [...above, ...rows].find((row) => row !== loneNumber && isMeantAsBranch(row, roles)) ?? rows[0];
  const underline = above.find(
    ({ number, fields }) => number - 1 === heading?.number && /^[-=:+ ]+$/.test(fields.join("")),
  );
  const firstLine = heading && heading.fields.length > 0 ? (underline ?? heading).number + 1 : (first?.number ?? 1);
  const layout = {
    separator,
    roles,
    constants,
    firstLine,
    statedCount: statedCount && statedCount.line < firstLine ? statedCount : undefined,
  };
  const branches = rows.filter(({ number }) => number >= firstLine);
  return {
    ...layout,
    base: options.base ?? (roles.includes("micro-op") ? 16 : await inferBase(content, branches, layout)),
  };
}

/** One branch a line, in the harness's CSV layout or any whose columns can be worked out. */
export function textFormat(options: TextOptions = {}): Format {
  return {
    recognises(content) {
      try {
        const sample = isText(content.head) ? sampleOf(asPlainText(content)) : undefined;
        return sample !== undefined && columnsOf(sample, options) !== undefined;
      } catch (error) {
        // An ambiguous trace is still a trace: `read` says what is unclear.
        if (error instanceof InputError) return !error.message.startsWith("line ");
        throw error;
      }
    },
    async read(encoded, sink) {
      const content = asPlainText(encoded);
      const layout = await layoutOf(content, options);
      const branches = new BranchLines(layout, sink);
      await new Line(layout.separator).scanAll(content, (line) => branches.read(line));
      return branches.finish();
    },
  };
}
