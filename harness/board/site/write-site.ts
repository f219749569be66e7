import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeIfChanged } from "../../support/atomic-write.js";
import { InputError } from "../../support/errors.js";
import type { TrackBoard } from "../board.js";
import { boardAsCsv, boardAsJson } from "../exports.js";
import { entryPage, sourcePage, unrankedPage } from "./entry-page.js";
import { entryPagePath, type Site, sourcePath, trackPath } from "./frame.js";
import { trackPage } from "./track-page.js";

/** Marks a folder as ours to overwrite and prune. */
const MARKER = ".cbp-site";
const PAGE_FOLDERS = ["tracks", "entries", "source"];

/** Where the competition is: the track with the most entrants, and then the most entries of its own. */
function busiest(tracks: readonly TrackBoard[]): TrackBoard {
  const own = ({ standings }: TrackBoard) => standings.filter((standing) => !standing.guest);
  const entrants = (track: TrackBoard): number => own(track).filter(({ entry }) => entry.kind === "entrant").length;
  return tracks.toSorted((a, b) => entrants(b) - entrants(a) || own(b).length - own(a).length)[0];
}

function* siteFiles(site: Site): Generator<[path: string, text: string]> {
  const { board, sources } = site;
  const view = { ...site, up: "../" };
  yield ["index.html", trackPage({ ...site, up: "" }, busiest(board.tracks))];
  yield ["leaderboard.json", `${JSON.stringify(boardAsJson(board))}\n`];
  yield ["leaderboard.csv", boardAsCsv(board)];
  for (const track of board.tracks) yield [trackPath(track), trackPage(view, track)];
  for (const entry of board.entries) yield [entryPagePath(entry), entryPage(view, entry)];
  for (const entry of board.unranked) yield [entryPagePath(entry), unrankedPage(view, entry)];
  for (const entry of [...board.entries, ...board.unranked]) {
    const files = sources.get(entry.id)?.files;
    if (files) yield [sourcePath(entry), sourcePage(view, entry, files)];
  }
}

/** Refuses a folder in which the site would overwrite somebody's files. */
export function checkSiteFolder(folder: string): void {
  if (!existsSync(folder) || existsSync(join(folder, MARKER))) return;
  if (!statSync(folder).isDirectory()) throw new InputError(`${folder} is a file. Give --out a folder for the site.`);
  const taken = ["index.html", "leaderboard.json", "leaderboard.csv", ...PAGE_FOLDERS];
  const clash = taken.find((name) => existsSync(join(folder, name)));
  if (clash) {
    throw new InputError(
      `${folder} already holds ${clash}, which the site would overwrite. Give --out another folder.`,
    );
  }
}

/** Writes the static site, and removes the pages of entries and tracks that are gone. */
export function writeSite(folder: string, site: Site): void {
  checkSiteFolder(folder);
  writeIfChanged(join(folder, MARKER), "`cbp leaderboard` rewrites this folder.\n");
  const written = new Set<string>();
  for (const [path, text] of siteFiles(site)) {
    writeIfChanged(join(folder, path), text);
    written.add(path);
  }
  for (const pages of PAGE_FOLDERS.filter((name) => existsSync(join(folder, name)))) {
    for (const name of readdirSync(join(folder, pages))) {
      if (name.endsWith(".html") && !written.has(`${pages}/${name}`)) rmSync(join(folder, pages, name));
    }
  }
}
