import stringWidth from "string-width";
import { paint, plainText, type Style } from "./terminal.js";

export interface TextColumn {
  title: string;
  align?: "left" | "right";
}

export type TextRow = readonly string[] | { cells: readonly string[]; style?: Style | undefined };

/** Aligned columns under a bold header, with no final newline. Every cell is escaped, so style whole rows. */
export function formatTable(columns: readonly TextColumn[], rows: readonly TextRow[]): string {
  const header = { cells: columns.map((column) => column.title), style: paint.bold };
  const lines = [header, ...rows].map((row) => {
    const { cells, style } = "cells" in row ? row : { cells: row, style: undefined };
    return { cells: columns.map((_, i) => plainText(cells[i] ?? "")), style };
  });
  const widths = columns.map((_, i) => lines.reduce((widest, { cells }) => Math.max(widest, stringWidth(cells[i])), 0));
  const pad = (cell: string, i: number): string => {
    const gap = " ".repeat(widths[i] - stringWidth(cell));
    return columns[i].align === "right" ? gap + cell : cell + gap;
  };
  return lines
    .map(({ cells, style }) => {
      const line = cells.map(pad).join("  ").trimEnd();
      return style ? style(line) : line;
    })
    .join("\n");
}
