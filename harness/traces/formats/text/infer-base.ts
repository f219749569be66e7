import { InputError } from "../../../support/errors.js";
import type { Content } from "../format.js";
import { ADDRESS_ROLES, type TextLayout } from "./layout.js";
import { isComment, Line } from "./lines.js";
import { isScientific, plainNumber } from "./rewritten-numbers.js";
import type { Row } from "./sample.js";
import { isAddress } from "./values.js";

/** So many independent hexadecimal digits all fall below 10 less than once in 100,000 files. */
const CONVINCING_DIGITS = 25;

/** What the addresses without `0x` say of their base. */
class Evidence {
  private readonly prefixes = new Set<string>();
  private plain = 0;
  private lettered = 0;
  private prefixed = 0;

  add(field: string): void {
    if (!isAddress(field) || /^0+$/.test(field)) return;
    if (/^0x/i.test(field)) this.prefixed++;
    else if (/^0|[a-f]/i.test(field)) this.lettered++;
    else {
      this.plain++;
      if (this.prefixes.size >= CONVINCING_DIGITS) return;
      // Neighbouring addresses share their high digits, and aligned ones have few choices for the last.
      for (let kept = Math.max(field.length - 3, 1); kept <= field.length; kept++) {
        if (kept < field.length || !"048".includes(field[kept - 1]))
          this.prefixes.add(`${field.length} ${field.slice(0, kept)}`);
      }
    }
  }

  verdict(): 10 | 16 | undefined {
    const manyDigits = this.prefixes.size >= CONVINCING_DIGITS;
    // One letter among thousands of varied decimal numbers is a bad line, to be reported as such.
    if (this.lettered > (manyDigits ? this.plain / 100 : 0) || this.prefixed >= this.plain) return 16;
    return manyDigits ? 10 : undefined;
  }
}

/** Chooses one base for the whole file, reading all of it if its first lines do not tell. */
export async function inferBase(content: Content, rows: Row[], layout: Omit<TextLayout, "base">): Promise<10 | 16> {
  const columns = [...layout.roles.keys()].filter((column) => ADDRESS_ROLES.includes(layout.roles[column]));
  const evidence = new Evidence();
  for (const { fields } of rows) for (const column of columns) evidence.add(fields[column] ?? "");
  let base = evidence.verdict();
  if (base) return base;
  await new Line(layout.separator).scanAll(content, (line) => {
    if (base || line.number < layout.firstLine || isComment(line)) return;
    for (const column of columns) evidence.add(plainNumber(line.field(column)));
    base = evidence.verdict();
  });
  if (base) return base;
  const example = rows[0]?.fields[layout.roles.indexOf("pc")] ?? "";
  // Reading it then says on which line the digits were lost.
  if (isScientific(example)) return 10;
  throw new InputError(
    `its addresses, such as ${example}, could be decimal or hexadecimal; ` +
      "say which with --format text:decimal or --format text:hex",
  );
}
