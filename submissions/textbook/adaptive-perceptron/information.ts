import { createLocalHistories, createShiftRegister, type State } from "cbp-harness/sdk";

/** Where four bits of the information vector can come from. The values are also settings of MUX2. */
export enum Source {
  Global = 1,
  Local = 2,
  Address = 3,
}

export const WORKLOADS = ["INT", "FP", "MM", "SERV"] as const;

export interface Nibble {
  source: Source;
  from: number;
}

const address = (from: number): Nibble => ({ source: Source.Address, from });
const local = (from: number): Nibble => ({ source: Source.Local, from });
const global = (from: number): Nibble => ({ source: Source.Global, from });

/** Figure 3: the first inputs for each of WORKLOADS. Global history fills the other tables. */
const FIRST_INPUTS = [
  [address(0), local(0)],
  [local(0), local(4)],
  [address(0), local(0)],
  [address(0), address(4), address(8), address(12)],
];

export interface Information {
  /** MUX1: what a table reads under a workload's profile. */
  profiled(table: number, workload: number): Nibble;
  /** MUX2: four more bits of a source than the profiles read. */
  spare(table: number, source: Source): Nibble;
  read(nibble: Nibble, pc: number): number;
  push(pc: number, taken: boolean): void;
}

export function createInformation(state: State, tables: number, localHistories: number): Information {
  const ghr = createShiftRegister(state, "global history", { bits: 8 * tables - 4 });
  const lhr = createLocalHistories(state, "local histories", { entries: localHistories, bits: 8 });
  return {
    profiled: (table, workload) => FIRST_INPUTS[workload][table] ?? global(4 * (table - FIRST_INPUTS[workload].length)),
    spare: (table, source) =>
      source === Source.Global ? global(4 * (tables - 2 + table)) : source === Source.Local ? local(4) : address(4),
    read({ source, from }, pc) {
      if (source === Source.Global) return ghr.slice(from, 4);
      return (source === Source.Local ? lhr.get(pc) >>> from : pc >>> from) & 15;
    },
    push(pc, taken) {
      ghr.push(taken);
      lhr.push(pc, taken);
    },
  };
}
