import { ownersOf } from "../../entries/claim.js";
import type { Entry } from "../../entries/entry.js";
import { curatedIds } from "../../entries/places.js";
import { declaredLateness } from "../../rules/lateness.js";
import type { Finding } from "../../support/findings.js";
import { idProblem } from "../entry-names.js";
import { listCommittedFiles, type TreeFile } from "../git.js";
import { isAmong, isMaintainer } from "./author.js";
import { checkCode } from "./check-code.js";
import { loadCommitted } from "./committed.js";
import type { CheckContext, PartialReport } from "./context.js";
import { fileFindings } from "./files.js";
import { claimFindings, moveAdvice, type Registered, trespassFindings } from "./ownership.js";
import { entryFolder, outsideFindings } from "./scope.js";
import { closedFindings, undeclaredLateFindings } from "./timing.js";

const UNKNOWN_AUTHOR =
  'Your GitHub login is not known here, so ownership is unchecked. It must be in "owners"; `--author LOGIN` checks that.';

const contentOf = (files: readonly TreeFile[]): string => files.map((file) => `${file.object} ${file.path}`).join("\0");

/** The other entry that has this id too, apart from case. */
export function namesakeOf(id: string, { base, registered }: CheckContext): string | undefined {
  const others = [...curatedIds(base.root), ...registered.map((entry) => entry.id).filter((other) => other !== id)];
  return others.find((other) => other.toLowerCase() === id.toLowerCase());
}

function newIdFindings(id: string, context: CheckContext): Finding[] {
  const namesake = context.registered.some((entry) => entry.id === id) ? id : namesakeOf(id, context);
  const message = namesake ? `There is already an entry "${namesake}". ${moveAdvice(id)}` : idProblem(id, []);
  return message ? [{ code: "bad-id", message, file: entryFolder(id), line: 1 }] : [];
}

/** Whether a change could raise somebody's grade. Leaving a team or correcting a description is not late work. */
async function isNewWork(
  entry: Entry,
  earlier: Registered,
  files: TreeFile[],
  context: CheckContext,
): Promise<boolean> {
  const { branch, base } = context;
  if (fileFindings(entryFolder(earlier.id), files, base.rules.submissions).length) return true;
  const before = await loadCommitted(branch.root, earlier.id, files, base);
  return (
    before.problem !== undefined ||
    before.digest !== entry.digest ||
    before.manifest.track !== entry.manifest.track ||
    declaredLateness(base.rules, entry.manifest).days < declaredLateness(base.rules, earlier).days ||
    ownersOf(entry.id, entry.manifest).some((login) => !isAmong({ login }, earlier.owners))
  );
}

/** The entry `id`, which the base knows as `earlierId` if this is a rename. */
export async function checkEntry(id: string, context: CheckContext, earlierId: string = id): Promise<PartialReport> {
  const { branch, base, registered, author } = context;
  const { root, rules, baseName } = branch;
  const filesAt = (commit: string, entryId: string): Promise<TreeFile[]> =>
    listCommittedFiles(root, commit, `${entryFolder(entryId)}/`);
  const [files, atFork, atBase] = await Promise.all([
    filesAt(branch.head, id),
    filesAt(branch.forkPoint, earlierId),
    filesAt(branch.base, earlierId),
  ]);
  const earlier = registered.find((entry) => entry.id === earlierId);
  const maintainer = isMaintainer(author, rules);

  const trespass = earlier && !maintainer ? trespassFindings(earlier, author, atFork.length === 0) : [];
  const findings = [
    ...outsideFindings(branch.scope),
    ...trespass,
    ...(maintainer ? [] : closedFindings(id, rules, context)),
  ];
  if (!trespass.length && contentOf(atFork) !== contentOf(atBase)) {
    const message = `This entry has changed on the base branch since you branched, so the merge would not be what is checked here. Merge ${baseName === "HEAD" ? "that branch" : baseName} into yours.`;
    findings.push({ code: "behind-base", message, file: entryFolder(id), line: 1 });
  }
  if (!files.length) return { kind: "withdrawal", id, findings };

  const isNewId = earlier?.id !== id;
  const badId = isNewId ? newIdFindings(id, context) : [];
  const unreadable = badId.length ? badId : fileFindings(entryFolder(id), files, rules.submissions);
  if (unreadable.length) return { kind: "entry", id, findings: [...findings, ...unreadable] };

  const entry = await loadCommitted(root, id, files, base);
  if (!entry.problem && !maintainer && !trespass.length) {
    findings.push(...claimFindings(id, entry.manifest, { author, earlier, registered, rules }));
    const undeclared = undeclaredLateFindings(id, entry.manifest, rules, context);
    if (undeclared.length && (!earlier || (await isNewWork(entry, earlier, atBase, context))))
      findings.push(...undeclared);
  }
  const namesake = isNewId ? undefined : namesakeOf(id, context);
  const { notes = [], ...report } = await checkCode(entry, findings, context);
  if (!author && !earlier) notes.push(UNKNOWN_AUTHOR);
  if (namesake) notes.push(`Its id clashes with the entry "${namesake}", so you may rename it. ${moveAdvice(id)}`);
  return { ...report, notes };
}
