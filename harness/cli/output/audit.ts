import type { AuditReport } from "../../audit/report.js";
import { type Span, type StorageNode, storageTree } from "../../audit/storage/tree.js";
import type { Entry } from "../../entries/entry.js";
import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import { formatTable, type TextColumn, type TextRow } from "../../support/table.js";
import { paint, plainText } from "../../support/terminal.js";

export interface AuditedEntry {
  entry: Entry;
  audit: AuditReport;
}

const MAX_LINES = 100;
const MAX_NAME = 60;

const right = (title: string): TextColumn => ({ title, align: "right" });
const formatRange = ({ least, most }: Span): string =>
  least === most ? formatCount(least) : `${formatCount(least)}-${formatCount(most)}`;

function linesOf(rows: readonly StorageNode[], full: boolean, indent = ""): TextRow[] {
  return rows.flatMap(({ name, count, bits, entries, width, children }) => {
    const label = indent + (full || name.length <= MAX_NAME ? name : `${name.slice(0, MAX_NAME - 1)}…`);
    if (children) {
      const subtotal = { cells: [label, "", "subtotal", formatCount(bits)], style: paint.bold };
      return [subtotal, ...linesOf(children, full, `${indent}  `)];
    }
    const shape = entries && width ? `${formatRange(entries)} × ${formatRange(width)}` : "";
    return [[label, count > 1 ? formatCount(count) : "", shape, formatCount(bits)]];
  });
}

function totalsOf({ bits, limit, rom }: AuditReport, track: string): TextRow[] {
  const line = (label: string, figure: string, note = ""): string[] => [label, "", note, figure];
  const rows: TextRow[] = [];
  const free = rom.charged > 0 ? `less ${formatCount(rom.bits - rom.charged)}` : "all";
  if (rom.bits > 0)
    rows.push(line("Constants (ROM)", formatCount(rom.charged), `${formatCount(rom.bits)}, ${free} free`));
  rows.push({ cells: line("Total", formatCount(bits)), style: paint.bold });
  rows.push(line(`Limit of ${track}`, limit === null ? "none" : formatCount(limit)));
  if (limit === null) return rows;
  const share = `${formatPercent(bits / limit, 1)} used`;
  const headroom = { cells: line("Headroom", formatCount(limit - bits), share), style: paint.green };
  return [
    ...rows,
    bits <= limit ? headroom : { cells: line("Over by", formatCount(bits - limit), share), style: paint.red },
  ];
}

/** The storage table that a course report asks for. */
export function formatStorage({ entry, audit }: AuditedEntry, full: boolean): string {
  const { rows, whole } = storageTree(audit.structures, full ? Number.POSITIVE_INFINITY : MAX_LINES);
  const columns = [{ title: "Structure" }, right("Count"), right("Entries × bits"), right("Bits")];
  const lines = [...linesOf(rows, full), [], ...totalsOf(audit, entry.manifest.track)];
  const shown = <T>(cells: readonly T[]): T[] => cells.filter((_, i) => !whole || i !== 1);
  const table = formatTable(
    shown(columns),
    lines.map((line) => ("cells" in line ? { ...line, cells: shown(line.cells) } : shown(line))),
  );
  const verdict = audit.ok ? paint.green("passes the audit") : paint.red("is refused");
  const note = `\n${formatCount(audit.structures.length)} structures are condensed; --full lists each one.`;
  const { bytes, limit } = audit.compressed;
  const size = `Source and params, minified and compressed: ${formatCount(bytes)}${limit === null ? "" : ` of ${formatCount(limit)}`} bytes.`;
  return `${paint.bold(plainText(entry.id))} ${verdict}\n\n${table}${whole ? "" : paint.dim(note)}\n\n${size}`;
}

export function formatSummary(audited: readonly AuditedEntry[]): string {
  const columns = [
    { title: "Entry" },
    { title: "Track" },
    right("Bits"),
    right("Limit"),
    right("Headroom"),
    { title: "Audit" },
  ];
  const rows = audited.map(({ entry, audit: { ok, bits, limit, warnings } }) => {
    const counted = ok || bits > 0;
    const figures = [counted ? bits : null, limit, counted && limit !== null ? limit - bits : null];
    const cells = figures.map((figure) => (figure === null ? "-" : formatCount(figure)));
    return {
      cells: [
        entry.id,
        entry.manifest.track,
        ...cells,
        !ok ? "refused" : warnings.length > 0 ? `passes, ${plural(warnings.length, "warning")}` : "passes",
      ],
      style: ok ? undefined : paint.red,
    };
  });
  return formatTable(columns, rows);
}
