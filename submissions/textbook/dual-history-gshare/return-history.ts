import type { Branch, State } from "cbp-harness/sdk";
import { type Component, createGshare, gshareIndex } from "./evers/gshare.js";

const DEPTH_BITS = 6;

export interface ReturnHistoryGshare extends Component {
  track(branch: Branch, taken: boolean): void;
}

/** Section 6.6.2: a gshare whose history forgets a subroutine once it returns. Deep calls overwrite the oldest. */
export function createReturnHistoryGshare(state: State, bits: number): ReturnHistoryGshare {
  const history = state.register("history", { bits });
  const stack = state.table("stack", { entries: 2 ** DEPTH_BITS, bits });
  const top = state.register("top", { bits: DEPTH_BITS });

  return {
    ...createGshare(state, "gshare", gshareIndex(history, bits)),
    track(branch, taken) {
      if (branch.conditional) history.set((history.get() << 1) | +taken);
      if (taken && branch.call) {
        top.set(top.get() + 1);
        stack.set(top.get(), history.get());
      } else if (taken && branch.return) {
        history.set(stack.get(top.get()));
        top.set(top.get() - 1);
      }
    },
  };
}
