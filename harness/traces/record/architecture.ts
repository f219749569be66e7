/** What the recorder needs to know of one instruction. */
export interface Instruction {
  length: number;
  /** A branch record's flags without `TAKEN`; absent if the instruction is no branch. */
  flags?: number;
  /** How far a direct branch's target lies from the branch's own address. */
  offset?: number;
}

/** An instruction set that can be recorded. */
export interface Architecture {
  /** QEMU's user-mode emulator for it. */
  emulator: string;
  /** The `e_machine` of its ELF files. */
  elfMachine: number;
  decode(code: Uint8Array, at: number): Instruction;
}
