import { curatedIds } from "../../entries/places.js";
import { RULES_FILE } from "../../rules/index.js";
import { InputError } from "../../support/errors.js";
import type { Finding } from "../../support/findings.js";
import { entryNameProblems, extensionProblems, publicSetProblems } from "../rules/soundness.js";
import { rulesAt } from "./branch.js";
import { withPublicSetAt, withStaffFilesAt } from "./committed.js";
import type { CheckContext, PartialReport } from "./context.js";

const CURATED_FILE = /^submissions\/(?:reference|textbook)\/([^/]+)\//;

const invalidRules = (message: string): Finding => ({ code: "invalid-rules", message, file: RULES_FILE, line: 1 });

/** Rules that cannot be read would stop every later check, and a name that leads nowhere would stop the grading. */
async function rulesFindings({ branch, base, registered }: CheckContext): Promise<Finding[]> {
  const { root, head, scope } = branch;
  if (!scope.outside.includes(RULES_FILE)) return [];
  try {
    const changed = { root, rules: await rulesAt(root, head, "This branch") };
    // The merge will also hold what the base has gained since the branch was made.
    const entrants = [...registered.map(({ id }) => id), ...scope.ids];
    const curated = [...curatedIds(base.root), ...(await withStaffFilesAt(changed, head, (at) => curatedIds(at.root)))];
    const lacking = await withPublicSetAt(changed, head, publicSetProblems);
    return [
      ...entryNameProblems(changed.rules, curated, entrants),
      ...(lacking.length ? await withPublicSetAt(changed, branch.base, publicSetProblems) : []),
      ...extensionProblems(changed.rules),
    ].map(invalidRules);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [invalidRules(error.message)];
  }
}

/** A new reference or textbook entry would push a student's entry of that id off the board. */
function takenIdFindings({ branch, base, registered }: CheckContext): Finding[] {
  const known = curatedIds(base.root);
  const files = new Map(branch.scope.outside.map((file) => [CURATED_FILE.exec(file)?.[1], file]));
  return [...files].flatMap(([id, file]): Finding[] => {
    const holder = registered.find((entry) => entry.id.toLowerCase() === id?.toLowerCase());
    if (!holder || known.includes(id as string) || branch.scope.ids.includes(holder.id)) return [];
    const message = `The id "${holder.id}" belongs to an entry of ${holder.owners.join(", ")}. Give the new entry another id.`;
    return [{ code: "id-taken", message, file, line: 1 }];
  });
}

/** A maintainer's change or a contribution, which no rule for entries judges. */
export async function checkOther(context: CheckContext): Promise<PartialReport> {
  return { kind: "other", findings: [...(await rulesFindings(context)), ...takenIdFindings(context)] };
}
