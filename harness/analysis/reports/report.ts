// One description of a report, printed for the terminal or drawn as a page in the site's style.
import { renderDocument } from "../../html/document.js";
import type { Html, HtmlContent } from "../../html/html.js";
import { balance, type Column, figures, hero, meter, section, table } from "../../html/widgets.js";
import { formatCount, formatPercent } from "../../support/numbers.js";
import { formatTable } from "../../support/table.js";
import { paint, plainText } from "../../support/terminal.js";

/** Text, or a number with its text. A page also draws `share` (0 to 1) or `lean` (-1 to 1) as a bar. */
export type ReportCell = string | { value: number | null; text: string; share?: number; lean?: number };

export interface ReportSection {
  id: string;
  title: string;
  lead: string;
  columns: string[];
  rows: { cells: ReportCell[]; chosen?: boolean }[];
  /** For a page, above the table. */
  chart?: Html;
  /** The chart says all that the table does, so a page leaves the table out. */
  chartOnly?: boolean;
}

export interface Report {
  command: string;
  title: string;
  lead: string;
  figures: { label: string; value: string; note: string }[];
  parts: ReportSection[];
}

export const count = (value: number): ReportCell => ({ value, text: formatCount(value) });

export function rate(part: number, whole: number): ReportCell {
  return { value: whole > 0 ? part / whole : null, text: formatPercent(whole > 0 ? part / whole : null, 1) };
}

/** The bar is full when the part is `largest`. */
export function share(part: number, whole: number, largest: number = whole): ReportCell {
  const value = whole > 0 ? part / whole : 0;
  return { value, text: formatPercent(value, 1), share: largest > 0 ? part / largest : 0 };
}

export const address = (pc: number): string => `0x${pc.toString(16).padStart(8, "0")}`;

export function describeBits(bits: number, limit: number | null, track: string): string {
  if (limit === null) return "no limit";
  return bits > limit
    ? `${formatCount(bits - limit)} over the limit of ${track}`
    : `of ${formatCount(limit)} in ${track}`;
}

const textOf = (cell: ReportCell): string => (typeof cell === "string" ? cell : cell.text);
const isText = ({ rows }: ReportSection, column: number): boolean => typeof rows[0]?.cells[column] === "string";

/** Wraps prose to a width that every terminal has. */
function paragraph(text: string): string {
  const lines = text.replace(/(?=.{101})(.{1,100}) /gy, "$1\0").split("\0");
  return lines.map(plainText).join("\n");
}

function partAsText(part: ReportSection): string {
  const columns = part.columns.map(
    (title, index) => ({ title, align: isText(part, index) ? "left" : "right" }) as const,
  );
  const rows = part.rows.map(({ cells, chosen }) => ({
    cells: cells.map(textOf),
    style: chosen ? paint.green : undefined,
  }));
  const lines = [paint.bold(plainText(part.title)), paint.dim(paragraph(part.lead))];
  return [...lines, ...(rows.length > 0 ? [formatTable(columns, rows)] : [])].join("\n");
}

export function reportAsText(report: Report): string {
  const facts = report.figures.map(({ label, value, note }) => plainText(`  ${label}: ${value} (${note})`));
  const head = [paint.bold(plainText(report.title)), paragraph(report.lead), ...facts].join("\n");
  return [head, ...report.parts.map(partAsText)].join("\n\n");
}

function drawn(cell: ReportCell): HtmlContent {
  if (typeof cell === "string") return cell;
  if (cell.lean !== undefined) return balance(cell.lean, cell.text);
  return cell.share === undefined ? cell.text : meter(cell.share, cell.text);
}

function partAsHtml(part: ReportSection): Html {
  type Row = ReportSection["rows"][number];
  const columns = part.columns.map(
    (title, index): Column<Row> => ({
      title,
      heading: index === 0,
      order: isText(part, index) ? "text" : undefined,
      className: title === "Address" ? "address" : undefined,
      cell: ({ cells }) => drawn(cells[index]),
      value: ({ cells: { [index]: cell } }) => (typeof cell === "string" ? cell : cell.value),
    }),
  );
  const options = { id: part.id, label: part.title, chosen: (row: Row) => row.chosen === true };
  const list = part.rows.length > 0 && !part.chartOnly && table(columns, part.rows, options);
  return section(part.id, part.title, part.lead, [part.chart, list]);
}

/** One file that needs no server and makes no request. */
export function reportAsHtml(report: Report): string {
  return renderDocument({
    title: report.title,
    description: report.lead,
    site: "cbp-harness",
    main: [hero(report.command, report.title, report.lead), figures(report.figures), report.parts.map(partAsHtml)],
  });
}
