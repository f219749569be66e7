import { formatCount } from "../../../support/numbers.js";
import type { Line } from "./lines.js";
import type { Row } from "./sample.js";
import { isOpeningMarker } from "./surroundings.js";

/** Writes that fail, and programs that are killed, leave whole blocks of this size. */
const DISK_BLOCK_BYTES = 4096;
const FEWEST_ROWS_TO_COMPARE = 10;
const STATED_BRANCHES = /^\W*(?:(?:total|number of|num)[ _])?branches\s*[:=]\s*(\d[\d,]{0,18})\W*$/i;

/** How a text trace ended. */
export interface TextEnding {
  /** The last line, if it has no line end. */
  unfinished: Line | undefined;
  bytes: number;
  /** Titles and comments above the first branch. */
  titles: string[];
  hasClosingLines: boolean;
  branches: number;
}

/** Many tools write no last line end, so that alone is no sign. */
function isShorterThanOthers(line: Line, rows: Row[]): boolean {
  const others = rows.filter(({ number }) => number !== line.number).map(({ fields }) => fields);
  const last = line.count - 1;
  if (last < 0 || others.length < FEWEST_ROWS_TO_COMPARE) return false;
  const { length } = line.field(last);
  return others.every((fields) => fields.length > line.count || (fields[last]?.length ?? Infinity) > length);
}

/** Why the text seems cut short, if it does. `rows` are its first branches. */
export function signOfCut(
  { unfinished, bytes, titles, hasClosingLines, branches }: TextEnding,
  rows: Row[],
): string | undefined {
  const stated = Number(titles.map((title) => STATED_BRANCHES.exec(title)?.[1].replaceAll(",", "")).find(Boolean));
  if (stated > branches) return `it announces ${formatCount(stated)} branches, and has ${formatCount(branches)}`;
  if (hasClosingLines) return undefined;
  if (unfinished && isShorterThanOthers(unfinished, rows))
    return `its last line (${JSON.stringify(unfinished.text().slice(0, 80))}) is shorter than the others, and has no line end`;
  if (unfinished && bytes % DISK_BLOCK_BYTES === 0)
    return `it stops without a line end after exactly ${formatCount(bytes / 1024)} KiB`;
  const marker = titles.find((title) => !/^\s*(#|\/\/)/.test(title) && isOpeningMarker(title));
  return marker && `it opens with ${JSON.stringify(marker)}, and no line closes it`;
}
