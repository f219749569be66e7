import { type Claim, ownersOf, salvageClaim } from "../../entries/claim.js";
import { describeHolding, quotaHeld } from "../../entries/clashes.js";
import type { Rules } from "../../rules/index.js";
import { parseSubmission, type Submission } from "../../rules/submission.js";
import type { Finding } from "../../support/findings.js";
import { listCommittedFiles, readFiles } from "../git.js";
import { type Author, isAmong } from "./author.js";
import type { OwnerChange } from "./report.js";
import { atManifest, entryFolder, manifestPathOf, scopeOf } from "./scope.js";

/** An entry in a commit. */
export interface Registered extends Claim, Pick<Submission, "late"> {}

export async function registeredEntries(root: string, commit: string): Promise<Registered[]> {
  const files = new Map((await listCommittedFiles(root, commit, "submissions")).map((file) => [file.path, file]));
  const { ids } = scopeOf([...files.keys()]);
  const manifests = ids.flatMap((id) => files.get(manifestPathOf(id)) ?? []).filter((file) => file.kind === "file");
  const contents = new Map((await readFiles(root, manifests)).map((bytes, i) => [manifests[i].path, bytes]));
  return ids.map((id) => {
    const content = contents.get(manifestPathOf(id)) ?? Buffer.alloc(0);
    const parsed = parseSubmission(content);
    const said: Partial<Submission> = parsed.ok ? parsed.value : salvageClaim(content);
    return { id, owners: ownersOf(id, said), track: said.track, late: said.late };
  });
}

const without = (logins: readonly string[], others: readonly string[]): string[] =>
  logins.filter((login) => !isAmong({ login }, others));

/** Who gains and who loses each of these entries, from one commit's entries to another's. */
export function ownerChanges(ids: readonly string[], before: readonly Claim[], after: readonly Claim[]): OwnerChange[] {
  return ids.flatMap((id) => {
    const [old, now] = [before, after].map((claims) => claims.find((claim) => claim.id === id)?.owners ?? []);
    const [added, dropped] = [without(now, old), without(old, now)];
    return added.length + dropped.length ? { id, added, dropped, withdrawn: now.length === 0 } : [];
  });
}

/** The fix for an id that somebody else has. */
export function moveAdvice(id: string): string {
  const command = /^[\w.-]+$/.test(id) ? `, with \`git mv ${entryFolder(id)} ${entryFolder("another-id")}\`` : "";
  return `Move your folder to another id${command}, and commit.`;
}

/**
 * Whether the author may change an entry that exists. The branch's own list of owners has no say in that.
 * `takenMeanwhile` is for an entry that was not there when the branch was made.
 */
export function trespassFindings(
  { id, owners }: Claim,
  author: Author | undefined,
  takenMeanwhile: boolean,
): Finding[] {
  if (author && isAmong(author, owners)) return [];
  const belongs = `"${id}" belongs to ${owners.join(", ")}`;
  const taken = `The id "${id}" was taken meanwhile, by an entry of ${owners.join(", ")} that was merged after you branched.`;
  if (!author) {
    const fix = "Pass `--author LOGIN`, or set it once with `git config github.user LOGIN`.";
    const cause = takenMeanwhile ? `${taken} If that is not you: ${moveAdvice(id)} Your` : `${belongs}, and your`;
    return atManifest(id, "unknown-author", `${cause} GitHub login is not known here. ${fix}`);
  }
  if (takenMeanwhile) return atManifest(id, "not-owner", `${taken} ${moveAdvice(id)}`);
  const fix =
    'Ask an owner to add you to "owners". If you chose the same id by chance, put that entry back and use another id.';
  return atManifest(id, "not-owner", `${belongs}, not to ${author.login}. ${fix}`);
}

interface ClaimContext {
  author: Author | undefined;
  /** The version that this one replaces. */
  earlier: Claim | undefined;
  registered: readonly Claim[];
  rules: Rules;
}

/** An owner may take herself off an entry, as long as one of its other owners stays. */
function authorFindings(id: string, manifest: Submission, { author, earlier }: ClaimContext): Finding[] {
  const owners = ownersOf(id, manifest);
  if (!author || isAmong(author, owners)) return [];
  if (earlier?.owners.some((login) => isAmong({ login }, owners))) return [];
  const wanted = JSON.stringify([...(manifest.owners ?? []), author.login]);
  const leaving = earlier ? " To leave it, keep one of its other owners, or delete the folder to withdraw it." : "";
  return atManifest(
    id,
    "not-owner",
    `${author.login} is not among this entry's owners. Write \`"owners": ${wanted}\`.${leaving}`,
  );
}

/** Whoever holds the entry already may keep it, even over the quota: otherwise nobody could put that right. */
function quotaFindings(id: string, manifest: Submission, { earlier, registered, rules }: ClaimContext): Finding[] {
  const quota = rules.submissions.perOwner;
  if (quota === null) return [];
  return ownersOf(id, manifest).flatMap((login) => {
    const held = quotaHeld(login, manifest.track, registered, rules);
    if (held.length < quota || held.some((other) => other.id === earlier?.id)) return [];
    const shared = held.some(({ owners }) => owners.length > 1);
    const fix = `Change or withdraw one${shared ? `, or ${login} can leave one by taking that login out of its "owners"` : ""}.`;
    return atManifest(id, "too-many-entries", `${login} already owns ${describeHolding(held, rules)}. ${fix}`);
  });
}

/** Whether the author may hand in this manifest: as one of its owners, and within each owner's quota. */
export function claimFindings(id: string, manifest: Submission, context: ClaimContext): Finding[] {
  const notOwner = authorFindings(id, manifest, context);
  return notOwner.length ? notOwner : quotaFindings(id, manifest, context);
}
