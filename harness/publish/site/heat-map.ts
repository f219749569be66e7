import type { Standing, TrackBoard } from "../board.js";
import { type Html, html } from "../page/html.js";
import { type Column, numberColumn, table } from "../page/widgets.js";
import { entryLink, type View } from "./frame.js";

/** A cell is hottest at this many times the best score on its trace. */
const HOTTEST = 8;

/** Drops a first word that all names share: `DIST-FP-1` and `DIST-MM-2` become `FP-1` and `MM-2`. */
export function withoutSharedPrefix(names: readonly string[]): string[] {
  const prefix = /^[^-_.]+[-_.]/.exec(names[0] ?? "")?.[0] ?? "";
  const shared =
    names.length > 1 && names.every((name) => name.startsWith(prefix) && /^\D/.test(name.slice(prefix.length)));
  return names.map((name) => (shared ? name.slice(prefix.length) : name));
}

/** Traces differ a hundredfold, so each is coloured against its own best score. */
export function heatMap(view: View, { standings }: TrackBoard): Html {
  const titles = withoutSharedPrefix(view.board.traces.map((trace) => trace.name));
  const traceColumns = view.board.traces.map((trace, index): Column<Standing> => {
    const score = ({ entry }: Standing): number => entry.traceScores[index];
    const best = Math.min(...standings.map(score));
    const cell = (value: number): Html => {
      const text = value.toFixed(value < 10 ? 2 : 1);
      if (value === best) return html`<b style="--heat:0%">${text}</b>`;
      const heat = Math.min(Math.log(value / best) / Math.log(HOTTEST), 1);
      return html`<span style="--heat:${Math.round(heat * 100)}%">${text}</span>`;
    };
    return numberColumn(titles[index], score, cell, { hint: trace.name });
  });
  const names: Column<Standing> = {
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
    <ul class="legend"><li>Best on the trace <span class="ramp"></span> ${HOTTEST}× that or worse</li></ul>`;
}
