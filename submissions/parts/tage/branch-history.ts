import { type Branch, createHistory, createShiftRegister, lowBits, type State } from "cbp-harness/sdk";
import type { Histories, TableSizes } from "./tagged-table.js";

const PATH_BITS = 27;

export interface BranchHistory extends Histories {
  /** Records any branch. `pathAddress` is its address, or a hash of it, for the path. */
  push(branch: Branch, taken: boolean, pathAddress: number): void;
}

/** The one-bit global history and the path of a TAGE with limited storage, as long as `tables` need. */
export function createBranchHistory(state: State, tables: readonly TableSizes[]): BranchHistory {
  const global = createHistory(state, "global history", { length: Math.max(...tables.map((table) => table.length)) });
  const path = createShiftRegister(state, "path history", { bits: PATH_BITS });

  return {
    global,
    path,
    push({ pc, conditional }, taken, pathAddress) {
      // A jump, call or return has no outcome to tell, so three bits of its address say which one it was.
      const bits = conditional ? +taken : (pc << 1) | 1;
      const count = conditional ? 1 : 4;
      for (let k = 0; k < count; k++) {
        global.push(bits >> k);
        path.push(lowBits(pathAddress >>> k, 7));
      }
    },
  };
}
