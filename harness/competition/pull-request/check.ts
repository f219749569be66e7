import { join, relative, sep } from "node:path";
import { auditAll } from "../../audit/all.js";
import type { Entry } from "../../entries/entry.js";
import { loadEntry } from "../../entries/load.js";
import { RULES_FILE } from "../../rules/index.js";
import type { RunOptions } from "../../simulate/options.js";
import { runEntries } from "../../simulate/run.js";
import { InputError } from "../../support/errors.js";
import type { Finding, FindingCode } from "../../support/findings.js";
import { withTemporaryFolder } from "../../support/temporary.js";
import type { TraceSet } from "../../traces/trace.js";
import { curatedIds, idProblem, ownersOf } from "../entry-names.js";
import { listCommittedFiles, readFiles, type TreeFile } from "../git.js";
import { writeNewFiles } from "../scaffold/write-files.js";
import { type Author, isMaintainer } from "./author.js";
import { type Branch, rulesAt } from "./branch.js";
import { fileFindings } from "./files.js";
import { claimFindings, lateFindings, registeredEntries, trespassFindings } from "./ownership.js";
import { previewOf } from "./preview.js";
import { type CheckReport, REPORT_VERSION } from "./report.js";
import { entryFolder, isContribution, isOneEntry, outsideFindings, severalEntriesFinding } from "./scope.js";

export interface CheckOptions {
  author: Author | undefined;
  /** When the pull request was sent, in milliseconds. Never a commit's date, which its author chooses. */
  time: number;
  run: RunOptions;
  /** Called only once everything else has passed. Without it there is no score. */
  openPublicSet?: (() => Promise<TraceSet>) | undefined;
}

type PartialReport = Omit<CheckReport, "version" | "ok" | "commit" | "notes"> & { notes?: string[] };

const finding = (code: FindingCode, file: string, message: string): Finding => ({ code, message, file, line: 1 });
const contentOf = (files: readonly TreeFile[]): string => files.map((file) => `${file.object} ${file.path}`).join("\0");

/** The entry as committed: no uncommitted edit, link or git filter has a say in what is scored. */
async function loadCommitted(branch: Branch, id: string, files: readonly TreeFile[]): Promise<Entry> {
  const contents = await readFiles(branch.root, files);
  return withTemporaryFolder((folder) => {
    writeNewFiles(
      folder,
      Object.fromEntries(files.map((file, i) => [relative("submissions", file.path), contents[i]])),
    );
    return loadEntry(join(folder, id), branch, { kind: "entrant" });
  });
}

function inRepository(entry: Entry, root: string, { code, message, file, line }: Finding): Finding {
  const [first, ...rest] = file.split("/");
  const path = Object.hasOwn(entry.parts, first)
    ? relative(root, join(entry.parts[first], ...rest)).replaceAll(sep, "/")
    : `${entryFolder(entry.id)}/${file}`;
  return { code, message, file: path, line };
}

/** Audits even an entry that is refused already, so that one push can fix everything. */
async function checkCode(
  branch: Branch,
  entry: Entry,
  earlier: Finding[],
  options: CheckOptions,
): Promise<PartialReport> {
  const locate = (found: Finding): Finding => inRepository(entry, branch.root, found);
  const [{ audit }] = await auditAll([entry], options.run);
  const findings = [...earlier, ...audit.findings.map(locate)];
  const { name, authors, track } = entry.manifest;
  const facts = {
    name,
    authors,
    owners: ownersOf(entry.id, entry.manifest),
    track,
    bits: audit.bits,
    limit: audit.limit,
  };
  const verdict: PartialReport = { kind: "entry", id: entry.id, findings, entry: entry.problem ? undefined : facts };
  if (findings.length || !options.openPublicSet) return verdict;

  const set = await options.openPublicSet();
  const [result] = await runEntries([entry], set, options.run);
  if (!result.ok) return { ...verdict, findings: result.findings.map(locate) };
  return { ...verdict, preview: previewOf(result, set, branch) };
}

async function checkEntry(branch: Branch, id: string, options: CheckOptions): Promise<PartialReport> {
  const { root, rules, baseName } = branch;
  const { author, time } = options;
  const folder = entryFolder(id);
  const [files, atFork, atBase] = await Promise.all(
    [branch.head, branch.forkPoint, branch.base].map((commit) => listCommittedFiles(root, commit, `${folder}/`)),
  );
  const registered = await registeredEntries(root, branch.base);
  const existing = registered.find((entry) => entry.id === id);
  const maintainer = isMaintainer(author, rules);

  const findings = outsideFindings(branch.scope);
  if (existing && !maintainer) findings.push(...trespassFindings(existing, author));
  const trespassing = findings.some(({ code }) => code === "not-owner" || code === "unknown-author");
  if (!maintainer) findings.push(...lateFindings(id, rules, author, time));
  if (!trespassing && contentOf(atFork) !== contentOf(atBase)) {
    const message = `This entry has changed on the base branch since you branched, so the merge would not be what is checked here. Merge ${baseName === "HEAD" ? "that branch" : baseName} into yours.`;
    findings.push(finding("behind-base", folder, message));
  }
  if (!files.length) return { kind: "withdrawal", id, findings };

  const badId = existing ? undefined : idProblem(id, [...curatedIds(root), ...registered.map((entry) => entry.id)]);
  const unreadable = badId ? [finding("bad-id", folder, badId)] : fileFindings(folder, files, rules.submissions);
  if (unreadable.length) return { kind: "entry", id, findings: [...findings, ...unreadable] };

  const entry = await loadCommitted(branch, id, files);
  if (!entry.problem && !maintainer && !trespassing) {
    findings.push(...claimFindings(id, entry.manifest, { author, registered, rules }));
  }
  const unknownAuthor =
    'Your GitHub login is not known here, so ownership is unchecked. It must be in "owners"; `--author LOGIN` checks that.';
  return { ...(await checkCode(branch, entry, findings, options)), notes: author || existing ? [] : [unknownAuthor] };
}

async function checkSeveral({ root, head, forkPoint, scope }: Branch): Promise<Finding> {
  if (scope.ids.length !== 2) return severalEntriesFinding(scope);
  const lacking = async (commit: string): Promise<string | undefined> => {
    const listings = await Promise.all(scope.ids.map((id) => listCommittedFiles(root, commit, `${entryFolder(id)}/`)));
    return scope.ids.find((_, i) => listings[i].length === 0);
  };
  const [removed, added] = [await lacking(head), await lacking(forkPoint)];
  if (removed === undefined || added === undefined) return severalEntriesFinding(scope);
  const fix = 'Its id is its address on the leaderboard: keep the folder, and change "name" in submission.json.';
  return finding("rename", entryFolder(added), `This renames "${removed}" to "${added}". ${fix}`);
}

/** A maintainer may change anything, but rules that cannot be read would stop every later check. */
async function checkOther({ root, head, scope }: Branch): Promise<PartialReport> {
  try {
    if (scope.outside.includes(RULES_FILE)) await rulesAt(root, head, "This branch");
    return { kind: "other", findings: [] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { kind: "other", findings: [finding("invalid-rules", RULES_FILE, error.message)] };
  }
}

async function checkBranch(branch: Branch, options: CheckOptions): Promise<PartialReport> {
  const { scope, rules } = branch;
  if (scope.ids.length + scope.outside.length === 0) {
    const message = `No commit here changes anything against ${branch.baseName}. Commit your entry on a branch of its own.`;
    return { kind: "entry", findings: [finding("nothing-changed", "", message)] };
  }
  if (isContribution(scope, rules) || (isMaintainer(options.author, rules) && !isOneEntry(scope)))
    return checkOther(branch);
  if (scope.ids.length === 1) return checkEntry(branch, scope.ids[0], options);
  const several = scope.ids.length ? [await checkSeveral(branch)] : [];
  return { kind: "entry", findings: [...outsideFindings(scope), ...several] };
}

/** Everything that a pull request must pass, and then its score and provisional rank. */
export async function checkPullRequest(branch: Branch, options: CheckOptions): Promise<CheckReport> {
  const { notes = [], ...verdict } = await checkBranch(branch, options);
  return { version: REPORT_VERSION, ok: verdict.findings.length === 0, commit: branch.head, ...verdict, notes };
}
