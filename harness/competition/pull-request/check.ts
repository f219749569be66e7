import { refuseIfWarned } from "../../audit/report.js";
import { listCommittedFiles } from "../git.js";
import { isMaintainer } from "./author.js";
import type { Branch } from "./branch.js";
import { checkEntry, namesakeOf } from "./check-entry.js";
import { checkOther } from "./check-other.js";
import { withStaffFilesAt } from "./committed.js";
import type { CheckContext, CheckOptions, PartialReport } from "./context.js";
import { ownerChanges, registeredEntries } from "./ownership.js";
import { type CheckReport, REPORT_VERSION } from "./report.js";
import { entryFolder, isContribution, isOneEntry, outsideFindings, severalEntriesFinding } from "./scope.js";

async function renameIn({ root, head, forkPoint, scope }: Branch): Promise<{ from: string; to: string } | undefined> {
  if (scope.ids.length !== 2) return undefined;
  const lacking = async (commit: string): Promise<string | undefined> => {
    const listings = await Promise.all(scope.ids.map((id) => listCommittedFiles(root, commit, `${entryFolder(id)}/`)));
    return scope.ids.find((_, i) => listings[i].length === 0);
  };
  const [from, to] = [await lacking(head), await lacking(forkPoint)];
  return from === undefined || to === undefined ? undefined : { from, to };
}

/** An entry keeps its id, unless another entry has come to have it too. */
async function checkSeveral(context: CheckContext): Promise<PartialReport> {
  const { scope } = context.branch;
  const rename = await renameIn(context.branch);
  if (!rename) return { kind: "entry", findings: [...outsideFindings(scope), severalEntriesFinding(scope)] };
  const { from, to } = rename;
  if (namesakeOf(from, context)) return checkEntry(to, context, from);
  const fix = 'Its id is its address on the leaderboard: keep the folder, and change "name" in submission.json.';
  const message = `This renames "${from}" to "${to}". ${fix}`;
  return {
    kind: "entry",
    findings: [...outsideFindings(scope), { code: "rename", message, file: entryFolder(to), line: 1 }],
  };
}

async function checkBranch(context: CheckContext): Promise<PartialReport> {
  const { scope, rules, baseName } = context.branch;
  if (scope.ids.length + scope.outside.length === 0) {
    const message = `No commit here changes anything against ${baseName}. Commit your entry on a branch of its own.`;
    return { kind: "entry", findings: [{ code: "nothing-changed", message, file: "", line: 1 }] };
  }
  if (isContribution(scope, rules) || (isMaintainer(context.author, rules) && !isOneEntry(scope)))
    return checkOther(context);
  if (scope.ids.length === 0) return { kind: "entry", findings: outsideFindings(scope) };
  return scope.ids.length === 1 ? checkEntry(scope.ids[0], context) : checkSeveral(context);
}

/** Everything that a pull request must pass, and then its score, its provisional rank and its points. */
export async function checkPullRequest(branch: Branch, options: CheckOptions): Promise<CheckReport> {
  const { root, head, scope } = branch;
  const [registered, proposed] = await Promise.all(
    [branch.base, head].map((commit) => registeredEntries(root, commit)),
  );
  const {
    notes = [],
    warnings = [],
    ...verdict
  } = await withStaffFilesAt(branch, branch.base, (base) => checkBranch({ ...options, branch, base, registered }));
  const checked = { ok: verdict.findings.length === 0, findings: verdict.findings, warnings };
  // A branch that is out of step with the base seems to change owners that it never touched.
  const isMisleading = verdict.findings.some(({ code }) =>
    ["not-owner", "unknown-author", "behind-base", "several-entries", "rename"].includes(code),
  );
  return {
    ...{
      version: REPORT_VERSION,
      commit: head,
      ...verdict,
      ...(options.strict ? refuseIfWarned(checked) : checked),
      notes,
    },
    base: { name: branch.baseName, commit: branch.base, mayBeFork: branch.baseMayBeFork },
    ownerChanges: isMisleading ? [] : ownerChanges(scope.ids, registered, proposed),
  };
}
