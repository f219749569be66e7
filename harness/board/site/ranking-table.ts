import { type Html, type HtmlContent, html } from "../../html/html.js";
import { badge, type Column, meter, numberColumn, table } from "../../html/widgets.js";
import { formatScore } from "../../ranking/metric.js";
import { formatCount, formatPercent } from "../../support/numbers.js";
import type { BoardRow, TrackBoard } from "../board.js";
import { describeHidden, EARLIER, EARLIER_MEANING } from "../wording.js";
import { entryLink, gainText, kindBadge, placeMark, rowId, type View, verdictBadge } from "./frame.js";

function entryColumn(view: View): Column<BoardRow> {
  return {
    title: "Entry",
    heading: true,
    order: "text",
    value: ({ entry }) => entry.name,
    cell: ({ entry, guest }) => [
      entryLink(view, entry),
      kindBadge(entry),
      entry.earlier && badge(EARLIER, "", EARLIER_MEANING),
      guest && badge(`from ${entry.track}`, "", `Entered in ${entry.track}; it fits this track too`),
      html`<small>${entry.authors.join(", ")}</small>`,
    ],
  };
}

function hiddenColumn({ board }: View): Column<BoardRow> | null {
  const metric = board.hidden?.metric;
  if (!metric) return null;
  return {
    title: "Hidden rank",
    hint: "The rank on traces that entrants never saw, the places won or lost there, and the score",
    value: ({ hidden }) => hidden?.rank ?? null,
    cell(standing) {
      const { hidden, entry } = standing;
      const tone = !hidden ? "muted" : hidden.shift > 0 ? "good" : hidden.shift < 0 ? "bad" : "";
      const score = entry.hidden && html`<br><small>${formatScore(metric.of(entry.hidden))}</small>`;
      return html`<strong class="${tone}">${describeHidden(standing)}</strong>${score}`;
    },
  };
}

function categoryColumns({ board }: View, { standings }: TrackBoard): Column<BoardRow>[] {
  return board.categories.map((name, index) => {
    const score = ({ entry }: BoardRow): number => board.metric.of(entry.categories[index]);
    const best = Math.min(...standings.map(score));
    const format = (value: number): HtmlContent =>
      value === best ? html`<strong>${formatScore(value)}</strong>` : formatScore(value);
    return numberColumn(name, score, format, { className: "quiet", hint: `The mean over the ${name} traces` });
  });
}

function bitsColumn({ limit }: TrackBoard): Column<BoardRow> {
  const format = (bits: number): HtmlContent =>
    limit === null ? formatCount(bits) : meter(bits / limit, formatCount(bits));
  const hint = limit === null ? "Audited storage" : `Audited storage, of the ${formatCount(limit)} bits allowed`;
  return numberColumn("Bits", ({ entry }) => entry.bits, format, { className: "stacked", hint });
}

export function rankingTable(view: View, track: TrackBoard): Html {
  const { board } = view;
  const { metric, baseline } = board;
  const columns: (Column<BoardRow> | null | undefined | false)[] = [
    numberColumn("Rank", ({ rank }) => rank, placeMark, { className: "rank", sorted: true }),
    entryColumn(view),
    numberColumn(metric.title, ({ entry }) => entry.score, formatScore, { className: "score", hint: metric.meaning }),
    hiddenColumn(view),
    baseline &&
      numberColumn(`vs ${baseline.id}`, ({ entry }) => entry.gain, gainText, {
        order: "descending",
        hint: `The gain over ${baseline.name}: how much lower the score is`,
      }),
    ...categoryColumns(view, track),
    metric.key === "mpki" &&
      numberColumn("Miss rate", ({ entry }) => entry.mispredictionRate, formatPercent, {
        className: "quiet",
        hint: "The share of conditional branches mispredicted, averaged over the traces",
      }),
    bitsColumn(track),
    { title: "Gap to next", className: "text", cell: (standing) => verdictBadge(standing, board) },
  ];
  return table(
    columns.filter((column) => !!column),
    track.standings,
    {
      id: "board",
      className: "board",
      label: `Ranking of the ${track.name} track`,
      attributes: ({ entry }) =>
        html`id="${rowId(entry)}" data-entry="${entry.id}" data-kind="${entry.kind}"
          data-search="${[entry.id, entry.name, entry.kind, ...entry.authors].join(" ")}"`,
    },
  );
}
