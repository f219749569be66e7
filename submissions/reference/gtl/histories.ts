import { bitAt, createRestorableHistory, type History, lowBits, type Register, type State } from "cbp-harness/sdk";

const KERNEL_START = 0xc0000000;

export interface Histories {
  /** Seven address bits and the outcome of every branch, conditional or not. */
  readonly global: History;
  /** One address bit of each of the last 16 branches. */
  readonly path: Register;
  /** Call it before reading or pushing for the branch at `pc`. A second call does nothing. */
  enter(pc: number): void;
  push(pc: number, taken: boolean): void;
}

/** Histories that forget each visit to the kernel once it is over, so that an interrupt leaves no trace in them. */
export function createHistories(state: State, length: number): Histories {
  const global = createRestorableHistory(state, "global", { length, symbolBits: 8 });
  const path = state.register("path", { bits: 16 });
  const savedPath = state.register("saved path", { bits: 16 });
  const inKernel = state.register("in kernel", { bits: 1 });

  return {
    global,
    path,

    enter(pc) {
      const kernel = pc >= KERNEL_START;
      if (+kernel === inKernel.get()) return;
      inKernel.set(+kernel);
      if (kernel) {
        global.save();
        savedPath.set(path.get());
      } else {
        global.restore();
        path.set(savedPath.get());
      }
    },

    push(pc, taken) {
      global.push((lowBits(pc, 7) << 1) | +taken);
      path.set((path.get() << 1) | bitAt(pc, 0));
    },
  };
}
