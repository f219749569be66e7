// A class may not want its weaker results in the open, so the rules can keep all but the top entrants off the board.

import type { EntryKind } from "../entries/entry.js";
import type { Rules } from "../rules/index.js";
import type { Board, BoardRow, TrackBoard } from "./board.js";

interface Place {
  id: string;
  kind: EntryKind;
  rank: number;
}

/** Tells which of these places may be shown. Only entrants count towards the top, and a tie is never split. */
export function shownAmong(places: readonly Place[], { leaderboard, baselines }: Rules): (place: Place) => boolean {
  const ranks = places.flatMap(({ kind, rank }) => (kind === "entrant" ? rank : [])).sort((a, b) => a - b);
  const last = (leaderboard && ranks[leaderboard.top - 1]) ?? Number.POSITIVE_INFINITY;
  return ({ id, kind, rank }) => kind !== "entrant" || rank <= last || baselines.includes(id);
}

/** The top of the hidden ranking is shown too, since that is the final one. */
function topOf(track: TrackBoard, rules: Rules): TrackBoard {
  const rankings = [(row: BoardRow) => row.rank, (row: BoardRow) => row.hidden?.rank];
  const ids = new Set(
    rankings.flatMap((rankOf) => {
      const places = track.standings.flatMap((row) => {
        const rank = rankOf(row);
        return rank === undefined ? [] : { id: row.entry.id, kind: row.entry.kind, rank };
      });
      return places.filter(shownAmong(places, rules)).map(({ id }) => id);
    }),
  );
  const standings = track.standings
    .filter(({ entry }) => ids.has(entry.id))
    .map((row) => ({ ...row, next: row.next && ids.has(row.next.entry.id) ? row.next : null }));
  return { ...track, standings };
}

/** What is published of a board. Ranks stay those of the whole. */
export function publicPart(board: Board): Board {
  if (!board.rules.leaderboard) return board;
  const tracks = board.tracks.map((track) => topOf(track, board.rules));
  const ids = new Set(tracks.flatMap(({ standings }) => standings.map(({ entry }) => entry.id)));
  return {
    ...board,
    tracks,
    entries: board.entries.filter(({ id }) => ids.has(id)),
    unranked: board.unranked.filter(({ kind }) => kind !== "entrant"),
    clashes: [],
  };
}
