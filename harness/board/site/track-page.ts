import { type Html, type HtmlContent, html } from "../../html/html.js";
import { storageScatter } from "../../html/scatter.js";
import { badge, hero, section, table } from "../../html/widgets.js";
import { formatScore } from "../../ranking/metric.js";
import type { StoredEntry } from "../../results/stored.js";
import { formatCount, plural } from "../../support/numbers.js";
import type { TrackBoard } from "../board.js";
import {
  CREDIT,
  describeLead,
  describeLimit,
  describeRefusal,
  describeSet,
  EARLIER_MEANING,
  NOISE_METHOD,
} from "../wording.js";
import { entryLink, entryPagePath, frame, trackPath, type View } from "./frame.js";
import { heatMap } from "./heat-map.js";
import { rankingTable } from "./ranking-table.js";

function trackTabs({ board, up }: View, current: TrackBoard): Html {
  const tab = (track: TrackBoard): Html => {
    const leader = track.standings[0]?.entry;
    return html`<a class="tab" href="${up}${trackPath(track)}"${track === current && html` aria-current="page"`}>
      <span><strong>${track.name}</strong> <small>${plural(track.standings.length, "entry")}</small></span>
      <span><em>${leader?.name ?? "No leader yet"}</em> <b>${leader && formatScore(leader.score)}</b></span></a>`;
  };
  return html`<nav class="tracks" aria-label="Tracks">${board.tracks.map(tab)}</nav>`;
}

function ranking(view: View, track: TrackBoard): Html {
  const title = `The ${track.name} track`;
  const [first] = track.standings;
  if (!first) return section("ranking", title, `${describeLimit(track)}. No entries yet.`, "");
  const kinds = { entrant: "Entrants", reference: "Reference", textbook: "Textbook" };
  const options = Object.entries(kinds)
    .filter(([kind]) => track.standings.some(({ entry }) => entry.kind === kind))
    .map(([kind, label]) => html`<option value="${kind}">${label}</option>`);
  const controls = html`<div class="controls scripted" role="search">
    <input id="search" type="search" placeholder="Name or author" aria-label="Search entries and authors" aria-keyshortcuts="/" autocomplete="off">
    <select id="kind" aria-label="Kind of entry"><option value="">All kinds</option>${options}</select>
    <span id="matches" class="muted" role="status"></span>
    <span class="jumps"><a href="#storage-section">Storage chart</a> · <a href="#traces-section">Heat map</a></span></div>`;
  const lead = `${describeLimit(track)}. ${describeLead(first, view.board)}`;
  return section("ranking", title, lead, [controls, rankingTable(view, track)]);
}

function storageChart({ board, up }: View, track: TrackBoard): Html {
  const inTrack = new Set(track.standings.map(({ entry }) => entry.id));
  const points = board.entries.map((entry) => ({
    id: entry.id,
    label: entry.name,
    bits: entry.bits,
    score: entry.score,
    detail: `${formatScore(entry.score)} ${board.metric.title} with ${formatCount(entry.bits)} bits`,
    style: inTrack.has(entry.id) ? entry.kind : `${entry.kind} outside`,
    href: up + entryPagePath(entry),
  }));
  const chart = storageScatter(points, {
    scoreTitle: board.metric.title,
    limits: board.tracks.flatMap(({ name, limit }) => (limit === null ? [] : [{ name, bits: limit }])),
    legend: [
      { style: "entrant", label: "Entrant" },
      { style: "reference", label: "Reference" },
      { style: "textbook", label: "Textbook" },
      { style: "outside", label: `Not in ${track.name}` },
    ],
  });
  const lead = "The entries of every track. Nothing on the Pareto front is beaten by an entry of its size or less.";
  return section("storage", `${board.metric.title} against storage`, lead, chart);
}

function unranked(view: View): HtmlContent {
  if (view.board.unranked.length === 0) return "";
  const list = table<StoredEntry>(
    [
      { title: "Entry", heading: true, className: "text", cell: (entry) => entryLink(view, entry) },
      { title: "Track", className: "text", cell: (entry) => entry.track },
      {
        title: "Reason",
        className: "text prose",
        cell: (entry) => [badge(entry.status, "bad"), " ", describeRefusal(entry)],
      },
    ],
    view.board.unranked,
    { id: "unranked", label: "Entries that are not ranked" },
  );
  return section(
    "unranked",
    "Not ranked",
    "Entries of any track that the audit refused, or that failed on a trace.",
    list,
  );
}

function method({ board }: View): Html {
  const hidden = `The rank on ${plural(board.hidden?.traces ?? 0, "trace")} that entrants never saw. An entry that falls there (▼) may be tuned to the public traces.`;
  const notes = [
    [
      "Storage",
      "Bits are counted by the harness, not claimed. A predictor can remember nothing outside its declared state.",
    ],
    ["Gap to next", `${NOISE_METHOD} Each entry's page gives the interval.`],
    ["Marks", `${CREDIT} An entry also stands in the tracks larger than the one it is from.`],
    ...(board.entries.some((entry) => entry.earlier || entry.hiddenEarlier)
      ? [["Earlier score", EARLIER_MEANING]]
      : []),
    ...(board.hidden ? [["Hidden rank", hidden]] : []),
  ];
  const body = notes.map(([title, text]) => html`<div><h3>${title}</h3><p>${text}</p></div>`);
  return section("method", "How to read this", "", html`<div class="notes">${body}</div>`);
}

export function trackPage(view: View, track: TrackBoard): string {
  const { board } = view;
  const heatLead = `${board.metric.title} on each trace. The best in this track is bold.`;
  return frame(view, `${track.name} track`, describeSet(board), [
    hero("Leaderboard", board.rules.title, describeSet(board)),
    trackTabs(view, track),
    ranking(view, track),
    board.entries.length > 0 && storageChart(view, track),
    track.standings.length > 0 && section("traces", "Trace by trace", heatLead, heatMap(view, track)),
    unranked(view),
    method(view),
  ]);
}
