import type { Amount, CachePart, CacheReport } from "../../cache/contents.js";
import { formatBytes, formatCount, plural } from "../../support/numbers.js";
import { formatTable } from "../../support/table.js";
import { plainText } from "../../support/terminal.js";

const TITLES: Record<CachePart, string> = {
  sets: "traces of named sets",
  converted: "traces converted from files",
  programs: "compiled entries",
  results: "results",
};

export function formatCache({ folder, bytes, unused, parts }: CacheReport): string {
  const columns = [
    { title: "Contents" },
    ...["Files", "Size", "Unused"].map((title) => ({ title, align: "right" as const })),
  ];
  const rows = parts.map((part) => [
    TITLES[part.part],
    formatCount(part.files),
    formatBytes(part.bytes),
    part.unused.files === 0 ? "-" : formatBytes(part.unused.bytes),
  ]);
  const advice =
    unused.files === 0 ? "All of it is in use." : `\`cbp cache prune\` would free ${formatBytes(unused.bytes)}.`;
  return `${formatTable(columns, rows)}\n\n${plainText(`${folder} holds ${formatBytes(bytes)}. ${advice}`)}`;
}

export function formatPruned({ files, bytes }: Amount): string {
  if (files === 0) return "There was nothing to drop.";
  return `Dropped ${plural(files, "file")}, ${formatBytes(bytes)}. Fetched and imported sets are kept.`;
}
