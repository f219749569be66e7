import { relative, sep } from "node:path";
import { execaSync } from "execa";
import type { Entry } from "../entries/entry.js";
import type { Competition } from "../rules/index.js";
import { realPath } from "../support/paths.js";

/** Where a viewer can read an entry. */
export interface SourceLink {
  /** Its folder from the competition's root, encoded for a link; absent if it lies in the package. */
  path?: string;
  url?: string;
  /** Only of bundled entries, which are public anyway. A private class's code must not reach a public site. */
  files?: ReadonlyMap<string, string>;
}
export type Sources = ReadonlyMap<string, SourceLink>;

/** The web page of a git remote, without any user name or token in its address. */
export function webAddressOf(remote: string): string | undefined {
  const address = remote.trim().replace(/^[\w.-]+@([\w.-]+):\/?/, "ssh://$1/");
  if (!/^(https?|ssh|git):\/\//.test(address) || !URL.canParse(address)) return undefined;
  const { protocol, host, hostname, pathname } = new URL(address);
  const origin = protocol.startsWith("http") ? `${protocol}//${host}` : `https://${hostname}`;
  return origin + pathname.replace(/(\.git)?\/*$/, "");
}

/** From the rules, else from GitHub Actions, else from the remote `origin` if the competition is a whole repository. */
export function repositoryOf({ root, rules }: Competition, env: NodeJS.ProcessEnv = process.env): string | undefined {
  if (rules.repository) return webAddressOf(rules.repository);
  if (env.GITHUB_SERVER_URL && env.GITHUB_REPOSITORY) {
    return webAddressOf(`${env.GITHUB_SERVER_URL}/${env.GITHUB_REPOSITORY}`);
  }
  const git = (...args: string[]) => execaSync("git", args, { cwd: root, reject: false });
  if (git("rev-parse", "--show-prefix").stdout !== "") return undefined;
  return webAddressOf(git("config", "--get", "remote.origin.url").stdout ?? "");
}

function encodeSegment(segment: string): string {
  // Brackets would end a Markdown link.
  return encodeURIComponent(segment).replace(/[()'*!]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

export function locateSources(entries: readonly Entry[], root: string, repository: string | undefined): Sources {
  const realRoot = realPath(root);
  return new Map(
    entries.map((entry) => {
      const segments = relative(realRoot, entry.folder).split(sep);
      const path = segments[0] === "submissions" ? segments.map(encodeSegment).join("/") : undefined;
      const url = path && repository && `${repository}/tree/HEAD/${path}`;
      return [entry.id, { path, url, files: entry.bundled ? entry.source.files : undefined }];
    }),
  );
}
