import { z } from "zod";
import { deadlineFor, describeDeadline, isPast } from "../../rules/deadline.js";
import type { Rules } from "../../rules/index.js";
import { parseJson } from "../../rules/read-json.js";
import { SUBMISSION_FILE, type Submission } from "../../rules/submission.js";
import { wallClock } from "../../rules/time.js";
import type { Finding, FindingCode } from "../../support/findings.js";
import { plural } from "../../support/numbers.js";
import { ownersOf } from "../entry-names.js";
import { listCommittedFiles, readFiles } from "../git.js";
import { type Author, isAmong } from "./author.js";
import { entryFolder, scopeOf } from "./scope.js";

/** An entry that is already on the base branch. */
export interface Registered {
  id: string;
  owners: string[];
  track: string | undefined;
}

// Lenient, so that a fault elsewhere in a merged manifest does not take the entry from its owners.
const claimSchema = z.object({ owners: z.array(z.string()).optional(), track: z.string().optional() });

const manifestOf = (id: string): string => `${entryFolder(id)}/${SUBMISSION_FILE}`;
const atManifest = (id: string, code: FindingCode, message: string): Finding[] => [
  { code, message, file: manifestOf(id), line: 1 },
];

export async function registeredEntries(root: string, base: string): Promise<Registered[]> {
  const files = new Map((await listCommittedFiles(root, base, "submissions")).map((file) => [file.path, file]));
  const { ids } = scopeOf([...files.keys()]);
  const manifests = ids.flatMap((id) => files.get(manifestOf(id)) ?? []).filter((file) => file.kind === "file");
  const contents = new Map((await readFiles(root, manifests)).map((bytes, i) => [manifests[i].path, bytes]));
  return ids.map((id) => {
    const parsed = parseJson(contents.get(manifestOf(id)) ?? "", claimSchema);
    const claim = parsed.ok ? parsed.value : undefined;
    return { id, owners: claim ? ownersOf(id, claim) : [], track: claim?.track };
  });
}

/** Whether the author may change an entry that exists. The branch's own list of owners has no say in that. */
export function trespassFindings({ id, owners }: Registered, author: Author | undefined): Finding[] {
  if (author && isAmong(author, owners)) return [];
  const belongs = `"${id}" belongs to ${owners.join(", ") || "the maintainers"}`;
  if (!author) {
    const fix = "Pass `--author LOGIN`, or set it once with `git config github.user LOGIN`.";
    return atManifest(id, "unknown-author", `${belongs}, and your GitHub login is not known here. ${fix}`);
  }
  const fix = `Ask an owner to add you to "owners", or copy it with \`cbp new my-copy --from ${id}\`.`;
  return atManifest(id, "not-owner", `${belongs}, not to ${author.login}. ${fix}`);
}

/** Whether the author may hand in this manifest: as one of its owners, and within each owner's quota. */
export function claimFindings(
  id: string,
  manifest: Submission,
  context: { author: Author | undefined; registered: readonly Registered[]; rules: Rules },
): Finding[] {
  const { author, registered, rules } = context;
  const owners = ownersOf(id, manifest);
  if (author && !isAmong(author, owners)) {
    const wanted = JSON.stringify([...(manifest.owners ?? []), author.login]);
    return atManifest(
      id,
      "not-owner",
      `${author.login} is not among this entry's owners. Write \`"owners": ${wanted}\`.`,
    );
  }
  const quota = rules.submissions.perOwner;
  if (quota === null) return [];
  return owners.flatMap((login) => {
    const held = registered.filter((other) => other.track === manifest.track && isAmong({ login }, other.owners));
    if (held.length < quota || held.some((other) => other.id === id)) return [];
    const has = `${login} already owns ${plural(held.length, "entry")} in ${manifest.track}`;
    const ids = held.map((other) => other.id).join(", ");
    return atManifest(id, "too-many-entries", `${has} (${ids}), and the limit is ${quota}. Change or withdraw one.`);
  });
}

export function lateFindings(id: string, rules: Rules, author: Author | undefined, time: number): Finding[] {
  const deadline = rules.deadline && deadlineFor(rules.deadline, author?.login);
  if (!deadline || !isPast(deadline, time)) return [];
  const times = `The deadline was ${describeDeadline(deadline)}, and this came at ${wallClock(time, deadline.timeZone)}.`;
  return atManifest(id, "late", `${times} Ask the maintainers for an extension.`);
}
