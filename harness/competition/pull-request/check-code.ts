import { join, relative, sep } from "node:path";
import { auditAll } from "../../audit/all.js";
import { ownersOf } from "../../entries/claim.js";
import type { Entry } from "../../entries/entry.js";
import type { Rules } from "../../rules/index.js";
import { runEntries } from "../../simulate/run.js";
import { InputError } from "../../support/errors.js";
import type { Finding } from "../../support/findings.js";
import { formatCount } from "../../support/numbers.js";
import { realPath } from "../../support/paths.js";
import { exceededGradedLimit, withGradedAdvice } from "../grade/graded-limit.js";
import { withPublicSetAt } from "./committed.js";
import type { CheckContext, PartialReport } from "./context.js";
import { earningsOf } from "./earnings.js";
import { previewOf } from "./preview.js";
import { atManifest, entryFolder } from "./scope.js";

function inRepository(entry: Entry, { branch, base }: CheckContext, finding: Finding): Finding {
  const [first, ...rest] = finding.file.split("/");
  if (!Object.hasOwn(entry.parts, first)) return { ...finding, file: `${entryFolder(entry.id)}/${finding.file}` };
  const path = join(entry.parts[first], ...rest);
  const home = path.startsWith(realPath(base.root) + sep) ? base.root : branch.root;
  return { ...finding, file: relative(realPath(home), path).replaceAll(sep, "/") };
}

/** Such an entry may stand on its own track's board, so it is not refused. */
function gradedLimitWarnings({ id }: Entry, bits: number, rules: Rules): Finding[] {
  const exceeded = rules.grading && exceededGradedLimit(bits, rules);
  if (!exceeded) return [];
  const cause = `The entry uses ${formatCount(bits)} bits, over the limit of ${formatCount(exceeded.limit)} of ${exceeded.track}, the track that is graded.`;
  return atManifest(id, "over-graded-limit", `${cause} It would get no points. Shrink it to that limit.`);
}

async function checkScore(entry: Entry, overLimit: Finding[], context: CheckContext): Promise<Partial<PartialReport>> {
  const { branch, base, registered, openPublicSet, run } = context;
  if (!openPublicSet) return {};
  const locate = (found: Finding): Finding => inRepository(entry, context, found);
  const set = await withPublicSetAt(branch, branch.base, openPublicSet);
  const [result] = await runEntries([entry], set, run);
  if (!result.ok) return { findings: result.findings.map(locate) };
  const scored = { preview: previewOf(result, set, base), warnings: [...overLimit, ...result.warnings.map(locate)] };
  if (!base.rules.grading) return scored;
  try {
    const others = registered.filter(({ id }) => !branch.scope.ids.includes(id));
    const { grade, attempt } = await earningsOf(result, others, { competition: base, set, run });
    // The graded track may also allow less work for each branch than the entry's own.
    const [refusal] = overLimit.length ? [] : (attempt.result?.findings ?? []);
    if (refusal) {
      const message = `It would get no points in ${grade.track}, the track that is graded. ${refusal.message}`;
      scored.warnings.unshift({ ...locate(refusal), code: "over-graded-limit", message });
    }
    return { ...scored, grade };
  } catch (error) {
    // A slip in the rules is not the entrant's fault.
    if (!(error instanceof InputError)) throw error;
    return { ...scored, notes: [`Its points cannot be worked out, so tell the maintainers. ${error.message}`] };
  }
}

/** Audits even an entry that is refused already, so that one push can fix everything. */
export async function checkCode(entry: Entry, earlier: Finding[], context: CheckContext): Promise<PartialReport> {
  const { rules } = context.base;
  const locate = (found: Finding): Finding => inRepository(entry, context, found);
  const [{ audit }] = await auditAll([entry], { ...context.run, cache: context.run.cache ?? true });
  const findings = [...earlier, ...withGradedAdvice(audit, rules).map(locate)];
  const overLimit = audit.ok ? gradedLimitWarnings(entry, audit.bits, rules) : [];
  const warnings = [...overLimit, ...audit.warnings.map(locate)];
  const { name, authors, track } = entry.manifest;
  const facts = {
    name,
    authors,
    owners: ownersOf(entry.id, entry.manifest),
    track,
    bits: audit.bits,
    limit: audit.limit,
  };
  const verdict: PartialReport = {
    kind: "entry",
    id: entry.id,
    findings,
    warnings,
    entry: entry.problem ? undefined : facts,
  };
  return findings.length ? verdict : { ...verdict, ...(await checkScore(entry, overLimit, context)) };
}
