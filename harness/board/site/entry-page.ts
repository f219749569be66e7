import type { StorageRow } from "../../audit/storage/summary.js";
import { type Html, type HtmlContent, html } from "../../html/html.js";
import {
  badge,
  type Column,
  command,
  figures,
  hero,
  meter,
  nameColumn,
  numberColumn,
  section,
  table,
} from "../../html/widgets.js";
import { formatScore, gainOver } from "../../ranking/metric.js";
import type { StoredEntry } from "../../results/stored.js";
import { posixWord, shortened } from "../../support/escape.js";
import { formatCount, formatPercent, plural } from "../../support/numbers.js";
import type { BoardEntry, BoardRow, TrackBoard } from "../board.js";
import { describeHidden, describeLead, EARLIER, EARLIER_MEANING, shareOfLimit } from "../wording.js";
import {
  entryPagePath,
  frame,
  gainText,
  kindBadge,
  rowId,
  sourcePath,
  trackPath,
  type View,
  verdictBadge,
} from "./frame.js";

const LONGEST_PARAMS = 2000;

interface Place {
  track: TrackBoard;
  standing: BoardRow;
}

function heading({ up }: View, entry: StoredEntry & { earlier?: boolean }): Html {
  return hero(
    html`<a href="${up}index.html">Leaderboard</a> / ${entry.track}`,
    [
      html`<bdi>${entry.name}</bdi>`,
      kindBadge(entry),
      entry.earlier && badge(EARLIER, "", EARLIER_MEANING),
      entry.status !== "scored" && badge(entry.status, "bad"),
    ],
    html`${entry.kind !== "entrant" && "Re-implemented after "}<strong>${entry.authors.join(", ")}</strong> <span class="description">${entry.description}</span>`,
  );
}

function headlines({ board }: View, entry: BoardEntry, { track, standing }: Place): Html {
  const { metric, baseline, hidden } = board;
  const rate = `${formatPercent(entry.mispredictionRate)} of branches missed`;
  const share = track.limit && `${shareOfLimit(entry.bits, track.limit)} of ${formatCount(track.limit)}`;
  return figures([
    { label: `Rank in ${track.name}`, value: standing.rank, note: `of ${plural(track.size, "entry")}` },
    { label: metric.title, value: formatScore(entry.score), note: rate },
    !!hidden &&
      !!entry.hidden && {
        label: "Hidden rank",
        value: describeHidden(standing),
        note: `${formatScore(hidden.metric.of(entry.hidden))} ${hidden.metric.title}`,
      },
    baseline &&
      baseline.id !== entry.id &&
      entry.gain !== null && {
        label: `Gain over ${baseline.id}`,
        value: gainText(entry.gain),
        note: `which scores ${formatScore(baseline.score)}`,
      },
    { label: "Bits", value: formatCount(entry.bits), note: share ?? "no limit" },
  ]);
}

function standings({ board, up }: View, entry: BoardEntry, places: Place[]): Html {
  const inWords = (place: Place): string => {
    const first = places.find(({ standing }) => standing.next?.entry.id === place.standing.next?.entry.id);
    if (!place.standing.next) return "It is last.";
    return first === place ? describeLead(place.standing, board) : `The same as in ${first?.track.name}.`;
  };
  const columns: Column<Place>[] = [
    {
      title: "Track",
      className: "text",
      cell: ({ track }) => html`<a href="${up}${trackPath(track)}#${rowId(entry)}">${track.name}</a>`,
    },
    { title: "Rank", cell: ({ track, standing }) => `${standing.rank} of ${track.size}` },
    {
      title: "Gap to next",
      className: "text prose",
      cell: (place) => [verdictBadge(place.standing, board), " ", inWords(place)],
    },
  ];
  return section(
    "standing",
    "Where it stands",
    "",
    table(columns, places, { id: "standing", label: "Ranks by track" }),
  );
}

function traceScores({ board }: View, entry: BoardEntry): Html {
  const { metric, baseline } = board;
  const worst = Math.max(...entry.traceScores) || 1;
  const columns: Column<number>[] = [
    nameColumn("Trace", (trace) => board.traces[trace].name),
    numberColumn(
      metric.title,
      (trace) => entry.traceScores[trace],
      (score) => meter(score / worst, formatScore(score)),
    ),
    numberColumn("Misses", (trace) => entry.mispredictions[trace], formatCount, { className: "quiet" }),
  ];
  if (baseline && baseline.id !== entry.id) {
    const gain = (trace: number): number | null => gainOver(baseline.traceScores[trace], entry.traceScores[trace]);
    columns.push(numberColumn(`vs ${baseline.id}`, gain, gainText, { order: "descending" }));
  }
  const means = entry.categories.map((category) => `${category.name} ${formatScore(metric.of(category))}`);
  const list = table(columns, [...board.traces.keys()], { id: "traces", label: "Scores by trace" });
  return section("traces", "Trace by trace", means.length > 0 && `Means: ${means.join(", ")}.`, list);
}

function storage(entry: StoredEntry): HtmlContent {
  if (entry.storage.length === 0) return "";
  const share = (fraction: number): Html => meter(fraction, formatPercent(fraction, 1));
  const columns: Column<StorageRow>[] = [
    nameColumn("Structure", (row) => row.name),
    {
      title: "Shape",
      className: "quiet",
      hint: "Entries × bits. A row without one adds up several structures",
      cell: (row) => row.entries !== undefined && `${formatCount(row.entries)} × ${row.width}`,
    },
    numberColumn("Bits", (row) => row.bits, formatCount, { order: "descending", sorted: true }),
    { title: "Share", className: "stacked", cell: (row) => share(row.bits / entry.bits) },
  ];
  const rows = entry.storage.toSorted((a, b) => b.bits - a.bits);
  const lead = `${formatCount(entry.bits)} bits in all, as the audit counted them.`;
  return section("storage", "Storage", lead, table(columns, rows, { id: "storage", label: "Storage by structure" }));
}

function reproduce({ up, sources, reproduce }: View, entry: StoredEntry): Html {
  const { url, path, files } = sources.get(entry.id) ?? {};
  const name = posixWord(entry.id.startsWith("-") ? `submissions/${entry.id}` : entry.id);
  const commands =
    entry.status === "refused"
      ? [`npx cbp audit ${name}`]
      : [...reproduce.prepare, `npx cbp run ${name} --traces ${posixWord(reproduce.traces)}`];
  const params = Object.keys(entry.params).length > 0 && shortened(JSON.stringify(entry.params), LONGEST_PARAMS);
  const body = html`<div class="body">
    ${files && html`<p><a href="${up}${sourcePath(entry)}">Read the source</a></p>`}
    ${url && html`<p><a href="${url}">Source in the repository</a></p>`}
    ${!url && !files && path && html`<p>The source is in <code>${decodeURIComponent(path)}</code>.</p>`}
    ${commands.map(command)}
    ${params && html`<p>Parameters: <code>${params}</code></p>`}
    <small>Digest of the source and parameters: <code>${entry.digest.slice(0, 16)}</code></small></div>`;
  return section(
    "reproduce",
    "Reproduce it",
    "In a clone of the competition; any machine gives the same result.",
    body,
  );
}

export function entryPage(view: View, entry: BoardEntry): string {
  const { board } = view;
  const places = board.tracks.flatMap((track) =>
    track.standings.filter((standing) => standing.entry.id === entry.id).map((standing) => ({ track, standing })),
  );
  const home = places.find(({ standing }) => !standing.guest) ?? places[0];
  const summary = `Rank ${home.standing.rank} in ${home.track.name}: ${formatScore(entry.score)} ${board.metric.title}.`;
  return frame(view, entry.name, summary, [
    heading(view, entry),
    headlines(view, entry, home),
    standings(view, entry, places),
    html`<div class="columns">${traceScores(view, entry)}<div>${reproduce(view, entry)}${storage(entry)}</div></div>`,
  ]);
}

export function unrankedPage(view: View, entry: StoredEntry): string {
  const findings = entry.findings.map(
    ({ file, line, code, message }) =>
      html`<div><code>${file}:${line}</code>${badge(code, "bad")}<p>${message}</p></div>`,
  );
  const title = entry.status === "refused" ? "Why the audit refused it" : "Why it failed";
  return frame(view, entry.name, `Not ranked: ${entry.status}.`, [
    heading(view, entry),
    section("findings", title, "", html`<div class="body">${findings}</div>`),
    reproduce(view, entry),
    storage(entry),
  ]);
}

export function sourcePage(view: View, entry: StoredEntry, files: ReadonlyMap<string, string>): string {
  const listings = [...files].map(([name, text], index) =>
    section(`file-${index}`, name, "", html`<div class="body"><pre tabindex="0">${text}</pre></div>`),
  );
  const back = html`<a href="${view.up}${entryPagePath(entry)}">${entry.name}</a>`;
  const lead = "Every file that the predictor imports, as it was scored.";
  return frame(view, `Source of ${entry.name}`, lead, [hero(back, "Source", lead), listings]);
}
