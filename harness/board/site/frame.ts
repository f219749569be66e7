import { renderDocument } from "../../html/document.js";
import { type Html, type HtmlContent, html } from "../../html/html.js";
import { badge } from "../../html/widgets.js";
import { formatGain } from "../../ranking/metric.js";
import type { StoredEntry } from "../../results/stored.js";
import { describeDeadline } from "../../rules/deadline.js";
import { fileName } from "../../support/escape.js";
import type { Board, BoardRow, TrackBoard } from "../board.js";
import type { Sources } from "../sources.js";
import { describeLead, VERDICTS } from "../wording.js";

export interface Site {
  board: Board;
  sources: Sources;
  repository: string | undefined;
  /** The commands that a viewer runs first, and what to give `--traces`. */
  reproduce: { prepare: string[]; traces: string };
}

/** A site as one page sees it. Every link is relative, so the site works under any path and from disk. */
export interface View extends Site {
  /** Leads from the page to the site's root. */
  up: string;
}

export const trackPath = (track: TrackBoard): string => `tracks/${fileName(track.name)}.html`;
export const entryPagePath = (entry: StoredEntry): string => `entries/${fileName(entry.id)}.html`;
export const sourcePath = (entry: StoredEntry): string => `source/${fileName(entry.id)}.html`;
export const rowId = (entry: StoredEntry): string => `entry-${fileName(entry.id)}`;

/** `bdi` keeps a right-to-left name from reordering what stands beside it. */
export function entryLink({ up }: View, entry: StoredEntry): Html {
  return html`<a href="${up}${entryPagePath(entry)}"><bdi>${entry.name}</bdi></a>`;
}

export function kindBadge({ kind }: StoredEntry): HtmlContent {
  const hint = kind === "reference" ? "A published champion, for comparison" : "A classic design, to learn from";
  return kind !== "entrant" && badge(kind, kind, hint);
}

export function gainText(gain: number): Html {
  return html`<span class="${gain > 0 ? "good" : gain < 0 ? "bad" : "muted"}">${formatGain(gain)}</span>`;
}

export function placeMark(rank: number): Html {
  return html`<span class="place ${["gold", "silver", "bronze"][rank - 1]}">${rank}</span>`;
}

export function verdictBadge(standing: BoardRow, board: Board): HtmlContent {
  const verdict = standing.next?.gap.verdict;
  return verdict && badge(VERDICTS[verdict], verdict === "clear" ? "good" : "", describeLead(standing, board));
}

export function frame(view: View, title: string, description: string, main: HtmlContent): string {
  const { up, repository, board } = view;
  const { deadline } = board.rules;
  const downloads = html`<a href="${up}leaderboard.csv" download>CSV</a> · <a href="${up}leaderboard.json">JSON</a>`;
  return renderDocument({
    title: `${title} · ${board.rules.title}`,
    description,
    site: board.rules.title,
    home: `${up}index.html`,
    navigation: html`<a href="${up}index.html">Leaderboard</a>
      ${repository && html`<a href="${repository}/blob/HEAD/rules/RULES.md">Rules</a><a href="${repository}">Repository</a>`}
      <a href="${up}leaderboard.csv" download>CSV</a><a href="${up}leaderboard.json">JSON</a>`,
    main,
    footer: html`<p>Download the results: ${downloads}</p>
      ${deadline && html`<p>Deadline for entries: ${describeDeadline(deadline)}</p>`}`,
  });
}
