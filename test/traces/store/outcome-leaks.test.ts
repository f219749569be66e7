import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CONDITIONAL, TAKEN } from "../../../harness/traces/block.js";
import { LeakDetector } from "../../../harness/traces/store/outcome-leaks.js";
import { cbp, temporaryFolder } from "../../support/environment.js";
import { blockOf, complete, csvOf, type TestBranch } from "../../support/traces.js";
import { ENCODERS, encodeSbbt, program, textOf } from "../encoders.js";
import { read } from "../helpers.js";

type Rewrite = (branch: Required<TestBranch>) => Partial<TestBranch>;
const next = ({ taken, target, fallthrough }: Required<TestBranch>) => (taken ? target : fallthrough);
const other = (branch: Required<TestBranch>) => next({ ...branch, taken: !branch.taken });
const rewritten = (branches: TestBranch[], rewrite: Rewrite) =>
  branches.map(complete).map((branch) => ({ ...branch, ...rewrite(branch) }));

/** What users' tools write under the headings "target" and "fallthrough". */
const HABITS: Record<string, Rewrite> = {
  "target only when taken": ({ taken, target }) => ({ target: taken ? target : 0 }),
  "target all ones when untaken": ({ taken, target }) => ({ target: taken ? target : 0xffffffff }),
  "target is the pc when untaken": ({ taken, target, pc }) => ({ target: taken ? target : pc }),
  "target is the next pc": (branch) => ({ target: next(branch) }),
  "target is the next pc, no fallthrough": (branch) => ({ target: next(branch), fallthrough: 0 }),
  "fallthrough only when untaken": ({ taken, fallthrough }) => ({ fallthrough: taken ? 0 : fallthrough }),
  "fallthrough is the next pc": (branch) => ({ fallthrough: next(branch) }),
  "fallthrough is the next pc, no target": (branch) => ({ fallthrough: next(branch), target: 0 }),
  "target is the path that ran, fallthrough the other": (branch) => ({
    target: next(branch),
    fallthrough: other(branch),
  }),
  "fallthrough is the path that ran, target the other": (branch) => ({
    target: other(branch),
    fallthrough: next(branch),
  }),
  "target is the other path": (branch) => ({ target: other(branch) }),
  "target is the other path, no fallthrough": (branch) => ({ target: other(branch), fallthrough: 0 }),
  "fallthrough is the other path": (branch) => ({ fallthrough: other(branch) }),
  "fallthrough is the other path, no target": (branch) => ({ fallthrough: other(branch), target: 0 }),
  "both are the next pc": (branch) => ({ target: next(branch), fallthrough: next(branch) }),
};

const WRITERS: Record<string, (branches: TestBranch[]) => string | Buffer> = {
  ...ENCODERS,
  ...Object.fromEntries(
    Object.entries(HABITS).map(([name, habit]) => [
      `csv, ${name}`,
      (branches: TestBranch[]) => csvOf(rewritten(branches, habit)),
    ]),
  ),
  "sbbt, target only when taken": (branches) => encodeSbbt(rewritten(branches, HABITS["target only when taken"])),
  "text, next pc": (branches) => textOf(branches, ({ pc, bit, next }) => `${pc}, ${bit}, ${next}`),
  "text, next pc first": (branches) => textOf(branches, ({ pc, bit, next }) => `${next} ${pc} ${bit}`),
  "text, target left out": (branches) =>
    textOf(branches, ({ pc, taken, target }) => (taken ? `${pc} T ${target}` : `${pc} N`)),
  "text, direct only when taken": (branches) =>
    `pc taken direct\n${textOf(branches, ({ pc, bit }) => `${pc} ${bit} ${bit}`)}`,
};

/** What `predict` is shown, branch by branch. */
async function shown(content: string | Buffer) {
  const { records, concealment } = await read(content);
  return records
    .filter(([, , , flags]) => flags & CONDITIONAL)
    .map(([pc, target, fallthrough, flags]) => [
      pc,
      concealment.target ? 0 : target,
      concealment.fallthrough ? 0 : fallthrough,
      flags & ~TAKEN,
    ]);
}

const conditionals = (seed: number) => program(30, seed).filter(({ kind }) => kind === undefined);
/** No branch runs twice, so no branch can be compared with itself. */
const straightLine = (seed: number) =>
  conditionals(seed).map(({ taken }, index) => ({ pc: 0x4a0000 + index * 0x50, taken }));

test.each(Object.keys(WRITERS))("in %s, other outcomes change nothing that predict is shown", async (name) => {
  for (const branches of [conditionals, straightLine]) {
    const first = await shown(WRITERS[name](branches(1)));
    expect(first).toHaveLength(90);
    expect(await shown(WRITERS[name](branches(2)))).toEqual(first);
  }
});

test("an entry that reads every field scores as one that reads none, in every format that could tell", async () => {
  const entry = (guess: string) => `import { definePredictor } from "cbp-harness/sdk";
    export default definePredictor(() => ({ predict: (b) => ${guess}, update() {} }));`;
  const telling = Object.keys(WRITERS).filter((name) =>
    /^(cbp2|cbp-ng|champsim|cloudsuite|bt9)|^(csv|sbbt|text), /.test(name),
  );
  const folder = temporaryFolder({
    ...Object.fromEntries(telling.map((name) => [`traces/${name}`, WRITERS[name](conditionals(1))])),
    "peek.ts": entry("(((b.target >> 2) % 7) ^ ((b.fallthrough >> 2) % 5) ^ (b.indirect ? 1 : 0)) % 2 === 1"),
  });
  // The same branches with every outcome reversed: a guess that ignores the outcome is wrong on exactly one of the two.
  const reversed = conditionals(1).map((branch) => ({ ...branch, taken: !branch.taken }));
  const mirror = temporaryFolder(Object.fromEntries(telling.map((name) => [name, WRITERS[name](reversed)])));
  const wrong = async (traces: string) => {
    const { stdout } = await cbp(["run", join(folder, "peek.ts"), "--traces", traces, "--json"]);
    return JSON.parse(stdout).entries[0].traces.map(
      (trace: { mispredictions: number }) => trace.mispredictions,
    ) as number[];
  };
  const [first, second] = [await wrong(join(folder, "traces")), await wrong(mirror)];
  expect(first.map((count, index) => count + second[index])).toEqual(telling.map(() => 90));
});

test("fields that do not depend on the outcome stay visible", async () => {
  for (const format of ["csv", "cbp1", "cbp4", "sbbt"] as const) {
    expect((await read(ENCODERS[format](program(30)))).concealment).toEqual({ target: false, fallthrough: false });
  }
});

test("two paths that change places are concealed even where every jump is short", async () => {
  const short = straightLine(1).map((branch) => ({ ...branch, target: branch.pc + 12 }));
  const swapped = rewritten(short, HABITS["target is the path that ran, fallthrough the other"]);
  expect((await read(csvOf(swapped))).concealment).toEqual({ target: true, fallthrough: true });
  expect((await read(csvOf(short))).concealment).toEqual({ target: false, fallthrough: false });
});

test("one branch whose target once differs with the outcome conceals every target", () => {
  const property = fc.property(fc.nat(89), fc.integer({ min: 1, max: 2 ** 20 }), (at, offset) => {
    const branches = conditionals(1).map(complete);
    branches[at].target += offset;
    const detector = new LeakDetector();
    for (const half of [branches.slice(0, 45), branches.slice(45)]) detector.observe(blockOf(half));
    expect(detector.leaks()).toEqual({ target: true, fallthrough: false, kind: false });
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("concealment is part of a trace's digest", async () => {
  const [open, concealed] = [await read(ENCODERS.csv(program(5))), await read(ENCODERS.bt9(program(5)))];
  expect([concealed.records, concealed.instructions]).toEqual([open.records, open.instructions]);
  expect(concealed.digest).not.toBe(open.digest);
});
