import type { State } from "cbp-harness/sdk";
import type { Component, Index } from "./gshare.js";

const TOP = 7;

/** McFarling's selector, with 3-bit counters. It predicts as the rival that it trusts; training it trains neither. */
export function createSelector(
  state: State,
  name: string,
  index: Index,
  first: Component,
  second: Component,
): Component {
  const trustFirst = state.counters(name, { entries: index.entries, bits: 3 });
  return {
    predict: (pc) => (trustFirst.taken(index.slot(pc)) ? first.predict(pc) : second.predict(pc)),
    train(pc, taken) {
      if (first.predict(pc) !== second.predict(pc)) trustFirst.train(index.slot(pc), first.predict(pc) === taken);
    },
  };
}

export interface RankingSelector extends Component {
  /** How well a rival, by its place in the list, has done lately: 0 to 7. */
  score(rival: number, pc: number): number;
}

/** The selector of section 6.6.2, for any number of rivals. One always has the top score, and the first such speaks. */
export function createRankingSelector(state: State, name: string, index: Index, rivals: Component[]): RankingSelector {
  const scores = state.table(name, { entries: index.entries * rivals.length, bits: 3, initial: TOP });
  const slot = (rival: number, pc: number): number => index.slot(pc) * rivals.length + rival;
  const score = (rival: number, pc: number): number => scores.get(slot(rival, pc));

  return {
    score,
    predict(pc) {
      for (let i = 0; i < rivals.length - 1; i++) if (score(i, pc) === TOP) return rivals[i].predict(pc);
      return rivals[rivals.length - 1].predict(pc);
    },
    train(pc, taken) {
      const leaderWasRight = rivals.some((rival, i) => score(i, pc) === TOP && rival.predict(pc) === taken);
      rivals.forEach((rival, i) => {
        const wasRight = rival.predict(pc) === taken;
        if (leaderWasRight && !wasRight) scores.set(slot(i, pc), Math.max(0, score(i, pc) - 1));
        if (!leaderWasRight && wasRight) scores.set(slot(i, pc), score(i, pc) + 1);
      });
    },
  };
}
