import { auditAndCompile } from "../../../harness/audit/audit.js";
import { findEntries } from "../../../harness/entries/find.js";
import { createMachine } from "../../../harness/program/machine.js";
import { loadCompetition } from "../../../harness/rules/index.js";
import { root } from "../../support/environment.js";
import { blockOf } from "../../support/traces.js";
import { WATCHED } from "./workloads.js";

export const competition = loadCompetition(root);
const audits = new Map();

/** The audit of a bundled entry, compiled so that its predictions can be seen. */
export function audited(id, params = {}) {
  const key = JSON.stringify([id, params]);
  if (!audits.has(key)) {
    audits.set(
      key,
      auditAndCompile(findEntries([id], competition, { params })[0], competition.rules, { observe: "touches" }),
    );
  }
  return audits.get(key);
}

/** Each branch of the workload, with what the entry predicted for it. */
export async function play(id, branches, params = {}) {
  const { program, findings } = await audited(id, params);
  if (!program) throw new Error(findings[0].message);
  const predictions = new Uint8Array(branches.length);
  createMachine(program).run(blockOf(branches), { target: false, fallthrough: false }, predictions);
  return branches.map((branch, i) => ({ ...branch, predicted: predictions[i] === 1 }));
}

/** How often the watched branch is mispredicted in the second half of the workload, after the first has trained. */
export async function missRate(id, branches, params = {}) {
  const watched = (await play(id, branches, params)).filter(({ pc }) => pc === WATCHED);
  const late = watched.slice(watched.length / 2);
  return late.filter(({ taken, predicted }) => taken !== predicted).length / late.length;
}
