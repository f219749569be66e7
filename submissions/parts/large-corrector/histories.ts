import {
  type Branch,
  bitAt,
  createLocalHistories,
  createShiftRegister,
  lowBits,
  type ShiftRegister,
  type State,
} from "cbp-harness/sdk";

const BITS = 63;
const RECENT_BRANCHES = 8;

/** A history of 63 bits, as the branch at `pc` sees it. */
export interface RegisterHistory {
  name: string;
  /** `count` bits from bit `from` up. Bit 0 is the newest. */
  slice(pc: number, from: number, count: number): number;
}

export interface RegisterHistories {
  outcomes: RegisterHistory;
  path: RegisterHistory;
  locals: RegisterHistory[];
  /** Paths with the branches of tight loops left out, so that they reach back past those loops. */
  skeletons: RegisterHistory[];
  track(branch: Branch, taken: boolean): void;
}

const LOCALS = [
  { entries: 16, rowOf: (pc: number) => pc, withAddress: false },
  { entries: 16, rowOf: (pc: number) => (pc ^ (pc >>> 5)) >>> 3, withAddress: true },
  { entries: 16, rowOf: (pc: number) => pc ^ (pc >>> 3) ^ (pc >>> 6), withAddress: true },
  { entries: 2 ** 15, rowOf: (pc: number) => pc ^ (pc >>> 2) ^ (pc >>> 4) ^ (pc >>> 8), withAddress: false },
];

/** The 7 bits that each branch adds to the long, folded history. */
export function symbolOf({ pc, target }: Branch, taken: boolean): number {
  return ((target ^ (target >>> 3) ^ pc) << 1) | +taken;
}

/** The corrector's eight short histories: global outcomes, the path, four local histories and two skeletons. */
export function createRegisterHistories(state: State): RegisterHistories {
  const outcomes = createShiftRegister(state, "outcomes", { bits: BITS });
  const path = createShiftRegister(state, "path", { bits: BITS });
  const locals = LOCALS.map((local, i) => {
    const name = `local ${i + 1}`;
    return { ...local, name, rows: createLocalHistories(state, name, { entries: local.entries, bits: BITS }) };
  });
  const freshBranches = createShiftRegister(state, "fresh branches", { bits: BITS });
  const farBranches = createShiftRegister(state, "far branches", { bits: BITS });
  const recent = state.table("recent addresses", { entries: RECENT_BRANCHES, bits: 32 });

  function isRecent(pc: number): boolean {
    let found = 0;
    for (let age = 0; age < RECENT_BRANCHES; age++) found |= +(recent.get(age) === pc);
    return found === 1;
  }

  function isFar(pc: number): boolean {
    const distance = (pc - recent.get(0)) | 0;
    return distance < -16 || distance >= 128;
  }

  return {
    outcomes: sharedByAll("outcomes", outcomes),
    path: sharedByAll("path", path),
    locals: locals.map(({ name, rows, rowOf }) => ({
      name,
      slice: (pc, from, count) => rows.slice(rowOf(pc), from, count),
    })),
    skeletons: [sharedByAll("fresh branches", freshBranches), sharedByAll("far branches", farBranches)],

    track({ pc, conditional }, taken) {
      const step = +taken ^ bitAt(pc, 5);
      path.push(step);
      if (!isRecent(pc)) freshBranches.push(step);
      if (isFar(pc)) farBranches.push(lowBits(pc, 4));
      for (let age = RECENT_BRANCHES - 1; age > 0; age--) recent.set(age, recent.get(age - 1));
      recent.set(0, pc);

      if (!conditional) return;
      outcomes.push(taken);
      for (const { rows, rowOf, withAddress } of locals) {
        rows.push(rowOf(pc), withAddress ? +taken ^ lowBits(pc >>> 4, 4) : +taken);
      }
    },
  };
}

function sharedByAll(name: string, register: ShiftRegister): RegisterHistory {
  return { name, slice: (_pc, from, count) => register.slice(from, count) };
}
