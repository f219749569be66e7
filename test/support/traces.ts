import { writeFileSync } from "node:fs";
import { type Block, CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../harness/traces/block.js";
import { BlockBuilder } from "../../harness/traces/store/block-builder.js";
import { readBlocks } from "../../harness/traces/store/trace-file.js";

export const KIND_FLAGS = {
  conditional: CONDITIONAL,
  jump: 0,
  "indirect-jump": INDIRECT,
  call: CALL,
  "indirect-call": CALL | INDIRECT,
  return: RETURN | INDIRECT,
};

/** By default a conditional branch four bytes long that jumps 64 bytes ahead. */
export interface TestBranch {
  pc: number;
  taken: boolean;
  target?: number;
  fallthrough?: number;
  kind?: keyof typeof KIND_FLAGS;
}

export function complete(branch: TestBranch): Required<TestBranch> {
  return { target: (branch.pc + 64) >>> 0, fallthrough: (branch.pc + 4) >>> 0, kind: "conditional", ...branch };
}

/** A branch as the store holds it: pc, target, fallthrough and flags. */
export function recordOf(branch: TestBranch) {
  const { pc, target, fallthrough, kind, taken } = complete(branch);
  return [pc, target, fallthrough, KIND_FLAGS[kind] | (taken ? TAKEN : 0)] as [number, number, number, number];
}

/** One block that holds these branches. */
export function blockOf(branches: TestBranch[]): Block {
  const blocks: Block[] = [];
  const builder = new BlockBuilder(({ records, ids }) => blocks.push({ records: records.slice(), ids: ids.slice() }));
  for (const branch of branches) builder.add(...recordOf(branch));
  builder.flush();
  if (blocks.length > 1) throw new Error("These branches do not fit in one block.");
  return blocks[0] ?? { records: new Uint32Array(), ids: new Uint16Array() };
}

/** The branches in the CSV layout: by default with five instructions to a branch, and with no count for `null`. */
export function csvOf(branches: TestBranch[], instructions: number | null = branches.length * 5) {
  const hex = (address: number) => `0x${address.toString(16)}`;
  const lines = branches.map(complete).map(({ pc, target, fallthrough, kind, taken }) => {
    return `${hex(pc)},${hex(target)},${hex(fallthrough)},${kind},${Number(taken)}\n`;
  });
  const count = instructions === null ? "" : `# instructions: ${instructions}\n`;
  return `${count}pc,target,fallthrough,kind,taken\n${lines.join("")}`;
}

export function writeCsvTrace(path: string, branches: TestBranch[], instructions?: number | null) {
  writeFileSync(path, csvOf(branches, instructions));
  return path;
}

/** Every branch of a short converted trace, as `recordOf` gives them. */
export function recordsOf(trace: { path: string }) {
  return [...readBlocks(trace)].flatMap(({ records, ids }) =>
    Array.from(ids, (id) => [...records.subarray(id * 4, id * 4 + 4)]),
  );
}
