import type { Branch, State } from "cbp-harness/sdk";

const DEPTH_BITS = 4;

export interface ReturnStackHistory {
  get(): number;
  track(branch: Branch, taken: boolean): void;
}

/** A history that a return puts back as it was at the call, so that a long callee does not wash out its caller's. */
export function createReturnStackHistory(state: State, bits: number): ReturnStackHistory {
  const frames = state.table("frames", { entries: 2 ** DEPTH_BITS, bits });
  // It wraps, so deep recursion overwrites the oldest frames.
  const top = state.register("top", { bits: DEPTH_BITS });

  return {
    get: () => frames.get(top.get()),
    track(branch, taken) {
      const history = (frames.get(top.get()) << 1) ^ branch.target ^ (branch.target >>> 5) ^ +taken;
      frames.set(top.get(), history);
      if (branch.return) {
        top.set(top.get() - 1);
      } else if (branch.call && !branch.indirect) {
        top.set(top.get() + 1);
        frames.set(top.get(), history);
      }
    },
  };
}
