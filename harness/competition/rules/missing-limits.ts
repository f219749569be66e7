import { loadCompetition } from "../../rules/index.js";
import type { Rules } from "../../rules/schema.js";
import { packageRoot } from "../../support/paths.js";

/** A line for each limit that these rules do not name, and so do not enforce, with the package's own value. */
export function missingLimits(rules: Rules): string[] {
  const usual = loadCompetition(packageRoot).rules;
  const workLimits = Object.values(usual.tracks).flatMap(({ operationsPerBranch }) => operationsPerBranch ?? []);
  const lines = Object.entries(rules.tracks)
    .filter(([, { operationsPerBranch }]) => operationsPerBranch === undefined)
    .map(([name, { bits }]) => {
      const value = bits === null ? Math.max(...workLimits) : Math.min(...workLimits);
      return `The track ${name} has no limit on work, so one slow entry can hold up the rest. Add "operationsPerBranch": ${value} to it.`;
    });
  if (rules.limits.compressedBytes !== undefined) return lines;
  const fix = `Add "compressedBytes": ${usual.limits.compressedBytes} to "limits".`;
  return [...lines, `There is no limit on compressed size, so code can carry much that was trained in advance. ${fix}`];
}
