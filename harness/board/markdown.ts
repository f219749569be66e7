import { markdownTable } from "markdown-table";
import { formatGain, formatScore } from "../ranking/metric.js";
import type { StoredEntry } from "../results/stored.js";
import { escapeMarkdown } from "../support/escape.js";
import { formatCount } from "../support/numbers.js";
import type { Board, BoardRow, TrackBoard } from "./board.js";
import type { Sources } from "./sources.js";
import {
  CREDIT,
  describeHidden,
  describeLimit,
  describeRefusal,
  describeSet,
  EARLIER_MEANING,
  marksOf,
  NOISE_METHOD,
  shareOfLimit,
  VERDICTS,
} from "./wording.js";

type Column<Row> = [title: string, align: "l" | "r", cell: (row: Row) => string];

/** Unpadded, so that a new entry with a long name changes one line and not all. */
function table<Row>(columns: Column<Row>[], rows: readonly Row[]): string {
  const cells = [columns.map(([title]) => title), ...rows.map((row) => columns.map(([, , cell]) => cell(row)))];
  return markdownTable(cells, { align: columns.map(([, align]) => align), alignDelimiters: false });
}

function link(entry: StoredEntry, sources: Sources): string {
  const path = sources.get(entry.id)?.path;
  return path ? `[${escapeMarkdown(entry.name)}](../${path})` : escapeMarkdown(entry.name);
}

function trackTable(board: Board, track: TrackBoard, sources: Sources): string {
  const { metric, baseline } = board;
  const share = (bits: number): string => (track.limit === null ? "" : ` (${shareOfLimit(bits, track.limit)})`);
  const columns: (Column<BoardRow> | null | undefined)[] = [
    ["Rank", "r", ({ rank }) => String(rank)],
    board.hidden && ["Hidden rank", "r", describeHidden],
    [
      "Entry",
      "l",
      (row) => [link(row.entry, sources), ...marksOf(row).map((m) => `_${escapeMarkdown(m)}_`)].join(" · "),
    ],
    ["Authors", "l", ({ entry }) => escapeMarkdown(entry.authors.join(", "))],
    [metric.title, "r", ({ entry }) => `**${formatScore(entry.score)}**`],
    ...board.categories.map(
      (name, index): Column<BoardRow> => [
        escapeMarkdown(name),
        "r",
        ({ entry }) => formatScore(metric.of(entry.categories[index])),
      ],
    ),
    baseline && [
      `Gain over ${escapeMarkdown(baseline.id)}`,
      "r",
      ({ entry }) => (entry.gain === null ? "–" : formatGain(entry.gain)),
    ],
    ["Bits", "r", ({ entry }) => formatCount(entry.bits) + share(entry.bits)],
    ["Gap to next", "l", ({ next }) => (next ? VERDICTS[next.gap.verdict] : "")],
  ];
  return table(
    columns.filter((column) => !!column),
    track.standings,
  );
}

/** `leaderboard/README.md` */
export function formatMarkdown(board: Board, sources: Sources): string {
  const tracks = board.tracks.flatMap((track) => [
    `## ${escapeMarkdown(track.name)}`,
    `${describeLimit(track)}.`,
    track.standings.length > 0 ? trackTable(board, track, sources) : "No entries yet.",
  ]);
  const unranked = table<StoredEntry>(
    [
      ["Entry", "l", (entry) => link(entry, sources)],
      ["Track", "l", (entry) => escapeMarkdown(entry.track)],
      ["Status", "l", (entry) => entry.status],
      ["Reason", "l", (entry) => escapeMarkdown(describeRefusal(entry))],
    ],
    board.unranked,
  );
  const hidden = "The hidden rank is on traces that entrants never saw; ▼ marks places lost there.";
  const blocks = [
    "<!-- Written by `cbp leaderboard`, which overwrites any edit. -->",
    `# ${escapeMarkdown(board.rules.title)}`,
    escapeMarkdown(describeSet(board)),
    `An entry also stands, marked _from_ its own track, in the larger tracks. ${NOISE_METHOD}`,
    ...(board.entries.some((entry) => entry.kind !== "entrant") ? [CREDIT] : []),
    ...(board.hidden ? [hidden] : []),
    ...(board.entries.some((entry) => entry.earlier || entry.hiddenEarlier) ? [EARLIER_MEANING] : []),
    ...tracks,
    ...(board.unranked.length > 0 ? ["## Not ranked", unranked] : []),
    ...(board.clashes?.length
      ? ["## For the maintainers", board.clashes.map((clash) => `- ${escapeMarkdown(clash)}`).join("\n")]
      : []),
  ];
  return `${blocks.join("\n\n")}\n`;
}
