import type { StoredEntry } from "../results/stored.js";
import { type CsvValue, formatCsv } from "../support/escape.js";
import type { Board, BoardRow } from "./board.js";

const EXPORT_VERSION = 1;

function identity({ id, name, authors, kind, track, description, params, bits, digest, status }: StoredEntry): object {
  return { id, name, authors, kind, track, description, params, bits, digest, status };
}

/** `leaderboard.json`, and what `cbp leaderboard --json` prints. */
export function boardAsJson(board: Board): object {
  const row = ({ entry, rank, guest, hidden, next }: BoardRow): object => ({
    rank,
    id: entry.id,
    guest,
    hiddenRank: hidden?.rank ?? null,
    gapToNext: next && { id: next.entry.id, ...next.gap },
  });
  return {
    version: EXPORT_VERSION,
    title: board.rules.title,
    set: board.set,
    metric: board.metric.key,
    baseline: board.baseline?.id ?? null,
    traces: board.traces,
    tracks: board.tracks.map(({ name, limit, standings }) => ({ name, limit, standings: standings.map(row) })),
    entries: board.entries.map((entry) => ({
      ...identity(entry),
      mpki: entry.mpki,
      mispredictionRate: entry.mispredictionRate,
      gain: entry.gain,
      earlier: entry.earlier,
      hidden: entry.hidden,
      hiddenEarlier: entry.hiddenEarlier,
      categories: entry.categories,
      storage: entry.storage,
      traces: entry.traces.map(({ name, mispredictions, mpki }) => ({ name, mispredictions, mpki })),
    })),
    clashes: board.clashes ?? [],
    unranked: board.unranked.map((entry) => ({ ...identity(entry), findings: entry.findings })),
  };
}

const rounded = (value: number | null | undefined): CsvValue => (value == null ? null : Number(value.toFixed(6)));

/** A row for each entry in each track where it stands, then one for each that is not ranked. */
export function boardAsCsv(board: Board): string {
  const { metric } = board;
  const suffix = metric.key === "mpki" ? "mpki" : "miss_percent";
  const header = [
    ...["track", "rank", "id", "name", "authors", "kind", "entered_track", "status", "bits", "limit"],
    ...["mpki", "misprediction_rate", "gain", "gap_to_next", "hidden_rank", "hidden_mpki", "hidden_misprediction_rate"],
    ...[...board.categories, ...board.traces.map((trace) => trace.name)].map((name) => `${name}_${suffix}`),
    "reason",
    "earlier",
  ];
  const who = (entry: StoredEntry): CsvValue[] => {
    return [entry.id, entry.name, entry.authors.join(", "), entry.kind, entry.track, entry.status, entry.bits];
  };
  const ranked = board.tracks.flatMap(({ name, limit, standings }) =>
    standings.map(({ entry, rank, next, hidden }) => [
      ...[name, rank, ...who(entry), limit],
      ...[entry.mpki, entry.mispredictionRate, entry.gain].map(rounded),
      ...[next?.gap.verdict, hidden?.rank, rounded(entry.hidden?.mpki), rounded(entry.hidden?.mispredictionRate)],
      ...[...entry.categories.map(metric.of), ...entry.traceScores].map(rounded),
      null,
      entry.earlier,
    ]),
  );
  const unranked = board.unranked.map((entry) => {
    const known = [entry.track, null, ...who(entry)];
    return [...known, ...Array(header.length - known.length - 2).fill(null), entry.findings[0]?.message, false];
  });
  return formatCsv([header, ...ranked, ...unranked]);
}
