import { paint, plainText, type Style } from "./terminal.js";

export interface Column {
  title: string;
  align?: "left" | "right";
}

export type Row = readonly string[] | { cells: readonly string[]; style?: Style | undefined };

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\p{Emoji_Presentation}]/u;
const INVISIBLE = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** How many terminal cells a text fills. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += INVISIBLE.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}

/** Aligned columns under a bold header, with no final newline. Every cell is escaped, so style whole rows. */
export function formatTable(columns: readonly Column[], rows: readonly Row[]): string {
  const header = { cells: columns.map((column) => column.title), style: paint.bold };
  const lines = [header, ...rows].map((row) => {
    const { cells, style } = "cells" in row ? row : { cells: row, style: undefined };
    return { cells: columns.map((_, i) => plainText(cells[i] ?? "")), style };
  });
  const widths = columns.map((_, i) => lines.reduce((widest, { cells }) => Math.max(widest, widthOf(cells[i])), 0));
  const pad = (cell: string, i: number): string => {
    const gap = " ".repeat(widths[i] - widthOf(cell));
    return columns[i].align === "right" ? gap + cell : cell + gap;
  };
  return lines
    .map(({ cells, style }) => {
      const line = cells.map(pad).join("  ").trimEnd();
      return style ? style(line) : line;
    })
    .join("\n");
}
