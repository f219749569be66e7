/** Writers for each foreign format, made from its description and sharing no code with the readers. */
import { complete, csvOf, type TestBranch } from "../support/traces.js";

const u8 = (...values: number[]) => Buffer.from(values);
const u16 = (value: number) => Buffer.from(Uint16Array.of(value).buffer);
const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const u64 = (...values: (number | bigint)[]) => Buffer.from(BigUint64Array.from(values.map(BigInt)).buffer);
const hex = (address: number) => `0x${address.toString(16)}`;
const nextOf = ({ taken, target, fallthrough }: Required<TestBranch>) => (taken ? target : fallthrough);

export { u8, u32, u64 };

/** A walk through a small program with every kind of branch, in which each conditional one goes both ways. */
export function program(rounds: number, seed = 1): TestBranch[] {
  let state = seed;
  const coin = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 31 === 1;
  };
  const branches: TestBranch[] = [];
  for (let round = 0; round < rounds; round++) {
    branches.push({ pc: 0x80401a10, target: 0x80401a6c, taken: coin() });
    const call = round % 3 ? 0x80401a70 : 0x80401a6c;
    branches.push({ pc: call, target: 0x80402b00, kind: round % 3 ? "call" : "indirect-call", taken: true });
    branches.push({ pc: 0x80402b1c, target: 0x80402b80, taken: coin() });
    branches.push({ pc: 0x80402b94, target: call + 4, kind: "return", taken: true });
    branches.push({ pc: 0x80401a88, target: 0x80401ac0, taken: coin() });
    const jump = round % 2 ? 0x80401ad0 : 0x80401ad8;
    branches.push({ pc: jump, target: 0x80401a00, kind: round % 2 ? "jump" : "indirect-jump", taken: true });
  }
  return branches;
}

/** One instruction per branch, each described in full. */
export function encodeCbp1(branches: TestBranch[]) {
  const counters = new Uint8Array(1 << 14).fill(2);
  const flags = { conditional: 16, jump: 0, "indirect-jump": 8, call: 32, "indirect-call": 40, return: 72 };
  let history = 0;
  let expected = 0;
  const records = branches.map(complete).flatMap((branch) => {
    const { pc, target, fallthrough, kind, taken } = branch;
    const index = (pc ^ history) & 0x3fff;
    const guess = kind !== "conditional" || counters[index] >= 2;
    if (kind === "conditional") {
      counters[index] = Math.max(0, Math.min(3, counters[index] + (taken ? 1 : -1)));
      history = (history >> 1) | (Number(taken) << 13);
    }
    const key = 1 | (guess === taken ? 0 : 64) | 128 | 256 | (3 << 9);
    const patch = expected ^ pc;
    expected = nextOf(branch);
    return [u16(key), u32(patch), Buffer.alloc(6), u16(3 | flags[kind]), u32(pc, fallthrough, 0, target ^ pc)];
  });
  return Buffer.concat(records);
}

/** Literals only. */
export function encodeCbp2(branches: TestBranch[]) {
  const kinds = { conditional: 1, jump: 3, "indirect-jump": 4, call: 5, "indirect-call": 6, return: 7 };
  const literal = (branch: Required<TestBranch>) => [
    u8((branch.taken ? kinds[branch.kind] : 2) << 4),
    u32(branch.pc, nextOf(branch)),
  ];
  return Buffer.concat(branches.map(complete).flatMap(literal));
}

/** Two instructions per branch. */
export function encodeCbp4(branches: TestBranch[]) {
  const types = { conditional: 6, jump: 5, "indirect-jump": 7, call: 3, "indirect-call": 7, return: 4 };
  const records = branches.map(complete).flatMap(({ pc, target, kind, taken }) => {
    return [u32(pc - 4, 0), u8(0, 0), u32(pc, target), u8(types[kind], Number(taken && kind === "conditional"))];
  });
  return Buffer.concat(records);
}

/** Three instructions per branch: a load into a vector register, a store, and the branch. */
export function encodeCbp2025(branches: TestBranch[], mark = "") {
  const classes = { conditional: 3, jump: 4, "indirect-jump": 5, call: 9, "indirect-call": 10, return: 11 };
  const records = branches
    .map(complete)
    .flatMap(({ pc, target, kind, taken }) => [
      ...[u64(pc - 8), u8(1), u64(0x7000), u8(16, 1, 1, 3, 2, 33, 3), u64(1, 2, 3)],
      ...[u64(pc - 4), u8(2), u64(0x7000), u8(8, 0, 0, 2, 1, 2, 0)],
      ...[u64(pc), u8(classes[kind], Number(taken)), taken ? u64(target) : u8(), u8(1, 64, 0)],
    ]);
  return Buffer.concat([Buffer.from(mark), ...records]);
}

/** Two instructions per branch: the branch, and the one that runs next. */
export function encodeChampsim(branches: TestBranch[], { cloudsuite = false } = {}) {
  const registers = {
    conditional: { writes: [26], reads: [26, 25] },
    jump: { writes: [0, 26], reads: [] },
    "indirect-jump": { writes: [26], reads: [0, 0, 0, 3] },
    call: { writes: [6, 26], reads: [6, 26] },
    "indirect-call": { writes: [6, 26], reads: [6, 26, 3] },
    return: { writes: [6, 26], reads: [6] },
  };
  const record = (pc: number, taken: boolean, { writes, reads }: { writes: number[]; reads: number[] }) => {
    const bytes = Buffer.concat([u64(pc), u8(0, Number(taken), ...writes)], cloudsuite ? 96 : 64);
    bytes.set(reads, cloudsuite ? 14 : 12);
    return bytes;
  };
  const records = branches
    .map(complete)
    .flatMap((branch) => [
      record(branch.pc, branch.taken && branch.kind === "conditional", registers[branch.kind]),
      record(nextOf(branch), false, { writes: [3], reads: [4] }),
    ]);
  return Buffer.concat(records);
}

/** Five instructions per branch. */
export function encodeSbbt(branches: TestBranch[]) {
  const kinds = { conditional: 1, jump: 0, "indirect-jump": 2, call: 8, "indirect-call": 10, return: 6 };
  const reserved = 0x7f0;
  const records = branches.map(complete).map(({ pc, target, kind, taken }) => {
    return u64(
      (BigInt(pc) << 12n) | BigInt(kinds[kind] | reserved | (Number(taken) << 11)),
      (BigInt(target) << 12n) | 5n,
    );
  });
  return Buffer.concat([Buffer.from("SBBT\n\x01\0\0"), u64(branches.length * 5, branches.length), ...records]);
}

/** Five instructions per branch. */
export function encodeBt9(branches: TestBranch[]) {
  const classes = {
    conditional: "JMP+DIR+CND",
    jump: "UCD+JMP+DIR",
    "indirect-jump": "JMP+IND+UCD",
    call: "CALL+DIR+UCD",
    "indirect-call": "CALL+IND+UCD",
    return: "RET+DIR+UCD",
  };
  const nodes = ["0 - 0 0"];
  const edges = ["0 1 N 0 - 0"];
  const idIn = (list: string[], text: string) => (list.includes(text) ? list.indexOf(text) : list.push(text) - 1);
  const sequence = branches.map(complete).map(({ pc, target, kind, taken }) => {
    const node = idIn(
      nodes,
      `0xffffffc0${hex(pc).slice(2).padStart(8, "0")} - 0x0 4 class: ${classes[kind]} behavior: DYN+IND # note`,
    );
    return idIn(edges, `${node} 1 ${taken ? "T" : "N"} ${hex(target)} - 4 \ttraverse_cnt: 1 `);
  });
  const lines = [
    ...["BT9_SPA_TRACE_FORMAT", "md5_checksum: ", `total_instruction_count: ${branches.length * 5} # count`],
    ...[
      `branch_instruction_count: ${branches.length + 1}`,
      "BT9_NODES",
      ...nodes.map((text, id) => `NODE ${id} ${text}`),
    ],
    ...[
      "BT9_EDGES",
      ...edges.map((text, id) => `EDGE ${id} ${text}`),
      "BT9_EDGE_SEQUENCE",
      0,
      ...sequence,
      "EOF # end",
      "",
    ],
  ];
  return Buffer.from(lines.join("\n"));
}

/** Two operations per branch, with stray bytes in the padding. Only conditional branches have a type. */
export function encodeGatech(branches: TestBranch[]) {
  const record = (pc: number, type: number, taken: boolean, target: number) => [
    ...[u64(pc), u8(type, 255, 0, 3, 255, 1, 0, Number(type === 3), 0), Buffer.from("stray\xff\x7f", "latin1")],
    ...[u64(0x7ffd0000), u8(0, Number(type === 1), Number(taken)), Buffer.from("bytes"), u64(target)],
  ];
  const records = branches
    .map(complete)
    .flatMap(({ pc, target, kind, taken }) => [
      ...record(pc - 4, 1, false, 0),
      ...(kind === "conditional" ? record(pc, 3, taken, target) : record(pc, 4, false, 0)),
    ]);
  return Buffer.concat(records);
}

export function encodeBranchnet(branches: TestBranch[], { opcodes = false } = {}) {
  const types = { conditional: 1, jump: 3, "indirect-jump": 4, call: 5, "indirect-call": 5, return: 6 };
  const library = 0x7f23 * 2 ** 32;
  const records = branches.map(complete).flatMap(({ pc, target, kind, taken }) => {
    return [u64(library + pc, library + target), u8(Number(taken), types[kind]), opcodes ? u64(309) : u8()];
  });
  return Buffer.concat(records);
}

/** By the name that `--format` takes. */
export const ENCODERS = {
  cbp1: encodeCbp1,
  cbp2: encodeCbp2,
  cbp4: encodeCbp4,
  cbp2025: encodeCbp2025,
  "cbp-ng": (branches: TestBranch[]) => encodeCbp2025(branches, "CBPNGAmp"),
  champsim: encodeChampsim,
  cloudsuite: (branches: TestBranch[]) => encodeChampsim(branches, { cloudsuite: true }),
  sbbt: encodeSbbt,
  bt9: encodeBt9,
  gatech: encodeGatech,
  branchnet: encodeBranchnet,
  "branch-net": (branches: TestBranch[]) => encodeBranchnet(branches, { opcodes: true }),
  csv: (branches: TestBranch[]) => Buffer.from(csvOf(branches)),
};

/** One line per branch, from its pc, target, next address and outcome in the usual spellings. */
export function textOf(branches: TestBranch[], line: (branch: Spelt, index: number) => string) {
  return branches.map((branch, index) => `${line(spelt(complete(branch)), index)}\n`).join("");
}

type Spelt = ReturnType<typeof spelt>;

function spelt(branch: Required<TestBranch>) {
  const { pc, target, fallthrough, taken, kind } = branch;
  const digits = (address: number) => address.toString(16);
  return {
    branch,
    kind,
    taken,
    bit: Number(taken),
    pc: digits(pc),
    target: digits(target),
    fallthrough: digits(fallthrough),
    next: digits(nextOf(branch)),
  };
}
