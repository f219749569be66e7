import { type Branch, clamp, createLocalHistories, createShiftRegister, lowBits, type State } from "cbp-harness/sdk";
import { createGehl } from "./gehl.js";
import { createReturnStackHistory } from "./return-stack-history.js";
import { createVotingTable, type VotingTableOptions } from "./voting-table.js";

/** The incoming prediction's own vote: one for itself and two for each GEHL table. */
const INCOMING_VOTE = 37;
const FOUR_TABLES = { lengths: [16, 11, 6, 3], entries: [512, 512, 256, 256] };
const THREE_TABLES = { lengths: [11, 6, 3], entries: [512, 256, 256] };
const THREE_LARGE_TABLES = { lengths: [11, 6, 3], entries: [1024, 512, 512] };
/** The incoming prediction is the lowest index bit, so these start out agreeing with it. */
const BIAS: VotingTableOptions = { entries: 256, bits: 6, initial: [-16, 15] };

export interface Verdict {
  taken: boolean;
  /** How far the sum of the votes is from 0. */
  margin: number;
  /** The margin below which the corrector is unsure of this branch. */
  threshold: number;
}

export interface StatisticalCorrector {
  judge(pc: number, incoming: boolean): Verdict;
  update(pc: number, taken: boolean): void;
  track(branch: Branch, taken: boolean): void;
}

/** The multi-GEHL corrector. It catches what TAGE is poor at: branches that are merely biased, or follow their own past. */
export function createStatisticalCorrector(state: State): StatisticalCorrector {
  const histories = state.scope("histories");
  const global = createShiftRegister(histories, "global", { bits: 16 });
  const local = createLocalHistories(histories, "local", { entries: 256, bits: 11 });
  // With only 16 entries, each of these mixes several branches, and so finds correlations between them.
  const second = createLocalHistories(histories, "second local", { entries: 16, bits: 16 });
  const third = createLocalHistories(histories, "third local", { entries: 16, bits: 11 });
  const secondKey = (pc: number): number => pc ^ (pc >>> 5);
  const thirdKey = (pc: number): number => pc ^ (pc >>> 3);
  const stack = createReturnStackHistory(histories.scope("return stack"), 16);

  const bias = createVotingTable(state, "bias", BIAS);
  const skewedBias = createVotingTable(state, "skewed bias", BIAS);
  const globalGehl = createGehl(state.scope("global"), FOUR_TABLES);
  const localGehl = createGehl(state.scope("local"), THREE_LARGE_TABLES);
  const secondGehl = createGehl(state.scope("second local"), FOUR_TABLES);
  const thirdGehl = createGehl(state.scope("third local"), THREE_TABLES);
  const stackGehl = createGehl(state.scope("return stack"), FOUR_TABLES);
  const voters = [bias, skewedBias, globalGehl, localGehl, secondGehl, thirdGehl, stackGehl];

  const thresholds = state.table("thresholds", { entries: 32, bits: 8, initial: 35 });
  const sum = state.scratch(0);

  function train(pc: number, taken: boolean): void {
    const slot = pc % thresholds.entries;
    const wrong = sum.get() >= 0 !== taken;
    if (!wrong && Math.abs(sum.get()) >= thresholds.get(slot)) return;
    // The threshold settles where misses cause as many updates as narrow wins do.
    thresholds.set(slot, clamp(thresholds.get(slot) + (wrong ? 1 : -1), 0, 255));
    for (const voter of voters) voter.train(taken);
  }

  return {
    judge(pc, incoming) {
      const withIncoming = (key: number): number => (key << 1) | +incoming;
      sum.set(
        INCOMING_VOTE * (incoming ? 1 : -1) +
          bias.vote(withIncoming(pc)) +
          skewedBias.vote(withIncoming(pc ^ (pc >>> 7))) +
          globalGehl.vote(withIncoming(pc), global.get()) +
          localGehl.vote(pc, local.get(pc)) +
          secondGehl.vote(pc, second.get(secondKey(pc))) +
          thirdGehl.vote(pc, third.get(thirdKey(pc))) +
          stackGehl.vote(pc, stack.get()),
      );
      return { taken: sum.get() >= 0, margin: Math.abs(sum.get()), threshold: thresholds.get(pc % thresholds.entries) };
    },
    update(pc, taken) {
      train(pc, taken);
      global.push(taken);
      local.push(pc, taken);
      second.push(secondKey(pc), +taken ^ lowBits(pc, 4));
      third.push(thirdKey(pc), taken);
    },
    track: stack.track,
  };
}
