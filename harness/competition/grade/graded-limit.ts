import { gradedTrack } from "../../rules/grading.js";
import { type Rules, trackLimit } from "../../rules/index.js";
import type { Finding } from "../../support/findings.js";
import { formatCount } from "../../support/numbers.js";

/** The graded track and its limit, if `bits` are too many for it. */
export function exceededGradedLimit(bits: number, rules: Rules): { track: string; limit: number } | undefined {
  const track = gradedTrack(rules);
  const limit = track === undefined ? null : trackLimit(rules, track);
  return track !== undefined && limit !== null && bits > limit ? { track, limit } : undefined;
}

/** The audit offers a larger track as a fix, which is none where that track is not graded. */
export function withGradedAdvice({ bits, findings }: { bits: number; findings: Finding[] }, rules: Rules): Finding[] {
  const exceeded = exceededGradedLimit(bits, rules);
  if (!exceeded) return findings;
  const rule = `Every entry is graded in the ${exceeded.track} track, and must fit its ${formatCount(exceeded.limit)} bits.`;
  return findings.map((finding) =>
    finding.code === "over-budget"
      ? { ...finding, message: `${finding.message.replace(/,? or enter a larger track/, "")} ${rule}` }
      : finding,
  );
}
