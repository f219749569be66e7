import { type Html, html } from "../../html/html.js";
import { type Column, numberColumn, table } from "../../html/widgets.js";
import type { BoardRow, TrackBoard } from "../board.js";
import { entryLink, type View } from "./frame.js";

/** The hottest colour starts at this quantile, so that one poor entry does not wash out the rest. */
const HOTTEST = 0.95;

/** Drops a first word that all names share: `DIST-FP-1` and `DIST-MM-2` become `FP-1` and `MM-2`. */
export function withoutSharedPrefix(names: readonly string[]): string[] {
  const prefix = /^[^-_.]+[-_.]/.exec(names[0] ?? "")?.[0] ?? "";
  const shared =
    names.length > 1 && names.every((name) => name.startsWith(prefix) && /^\D/.test(name.slice(prefix.length)));
  return names.map((name) => (shared ? name.slice(prefix.length) : name));
}

/** Colours each score by its distance from the best on that trace, which is what it costs in the mean. */
export function heatMap(view: View, { standings }: TrackBoard): Html {
  const titles = withoutSharedPrefix(view.board.traces.map((trace) => trace.name));
  const bests = titles.map((_, trace) => Math.min(...standings.map(({ entry }) => entry.traceScores[trace])));
  const excesses = standings
    .flatMap(({ entry }) => entry.traceScores.map((score, trace) => score - bests[trace]))
    .filter((excess) => excess > 0)
    .sort((a, b) => a - b);
  const hottest = Number((excesses[Math.floor(excesses.length * HOTTEST)] ?? 1).toPrecision(2));
  const traceColumns = view.board.traces.map((trace, index): Column<BoardRow> => {
    const score = ({ entry }: BoardRow): number => entry.traceScores[index];
    const cell = (value: number): Html => {
      const text = value.toFixed(value < 10 ? 2 : 1);
      if (value === bests[index]) return html`<b style="--heat:0%">${text}</b>`;
      const heat = Math.min(((value - bests[index]) / hottest) ** 0.7, 1);
      return html`<span style="--heat:${Math.round(heat * 100)}%">${text}</span>`;
    };
    return numberColumn(titles[index], score, cell, { hint: trace.name });
  });
  const names: Column<BoardRow> = {
    title: "Entry",
    heading: true,
    className: "text",
    sorted: true,
    value: ({ rank }) => rank,
    cell: ({ entry }) => entryLink(view, entry),
  };
  return html`${table([names, ...traceColumns], standings, {
    id: "heat",
    className: "heat",
    label: "Scores by entry and trace",
    attributes: ({ entry }) => html`data-entry="${entry.id}"`,
  })}
    <ul class="legend"><li>Best on the trace <span class="ramp"></span> ${hottest} ${view.board.metric.unit} behind</li></ul>`;
}
