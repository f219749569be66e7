// What the feedback and Gradescope's output both say, as plain text.

import type { Measures } from "../../../ranking/index.js";
import type { Lateness } from "../../../rules/lateness.js";
import type { Finding } from "../../../support/findings.js";
import { formatMpki, formatPercent, plural } from "../../../support/numbers.js";
import type { Attempt } from "../attempts.js";

export const describeScore = ({ mpki, mispredictionRate }: Measures): string =>
  mpki === null ? `${formatPercent(mispredictionRate)} mispredicted` : `${formatMpki(mpki)} MPKI`;

export const describeLateness = ({ days, percent }: Lateness): string =>
  `${plural(days, "day")} late, which takes off ${percent}%`;

/** The place, the cause and fix, and then the code frame. */
export function describeFindings(findings: readonly Finding[]): string {
  return findings
    .map(
      ({ file, line, code, message, frame }) =>
        `${file}:${line}: ${message} (${code})${frame ? `\n${frame.trimEnd()}` : ""}`,
    )
    .join("\n\n");
}

/** Why an attempt has no score. */
export function describeProblems({ result, fault }: Attempt): string {
  return fault ?? describeFindings(result?.findings ?? []);
}
