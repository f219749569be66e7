import { expect, test } from "vitest";
import { findEntries, loadCompetition, resolveTraces, runEntries } from "../../harness/index.js";
import { createMachine } from "../../harness/program/machine.js";
import { competitionFolder, entryFiles, patternTrace, predictor } from "../support/entries.js";
import { audit, NOTHING_CONCEALED, variedBlock } from "../support/predictors.js";

const block = variedBlock(4000);
const spin = (trips) => `for (let i = 0; i < ${trips}; i++) x = Math.imul(x, 69069) ^ i;`;

/** The finding that stops an entry whose `update` is these lines, from line 5. */
async function stoppedBy(lines, slices = [block.ids]) {
  const body = `const seed = state.register("seed", { bits: 32 }), clock = state.register("clock", { bits: 16 });
return { predict: () => seed.get() > 9, track({ pc }) { let x = pc; clock.set(clock.get() + 1);
${lines.join("\n")}
seed.set(x); }, update() {} };`;
  const machine = createMachine((await audit(body, { operationsPerBranch: 1000 })).program);
  try {
    for (const ids of slices) machine.run({ ...block, ids }, NOTHING_CONCEALED);
  } catch (error) {
    return error.finding;
  }
  return undefined;
}

test("the finding names the costliest loop, and is the same however the trace is cut into blocks", async () => {
  const lines = [spin("(pc & 7) + 20"), spin(600), spin("(pc & 3) + 9")];
  const finding = await stoppedBy(lines);
  expect(finding).toMatchObject({ code: "too-much-work", line: 6, message: expect.stringContaining("limit is 1,000") });
  expect(await stoppedBy(lines, [block.ids.subarray(0, 7), block.ids.subarray(7, 90), block.ids.subarray(90)])).toEqual(
    finding,
  );
});

test("a loop is named even when it was unrolled", async () => {
  expect(
    await stoppedBy([spin(3), `for (let j = 0; j < 20; j++) { ${"x = Math.imul(x, 5) ^ j; ".repeat(50)} }`]),
  ).toMatchObject({ code: "too-much-work", line: 6 });
});

test("a slow library function counts for more than an addition", async () => {
  expect(await stoppedBy(["x = (x ** 0.7) ** 1.1;"])).toMatchObject({ code: "too-much-work" });
});

test.each([
  ["a sweep on every 256th branch", `if ((clock.get() & 255) === 0) ${spin(20_000)}`],
  ["a sweep on the first branch", `if (clock.get() === 1) ${spin(50_000)}`],
  [
    "long code that an early return mostly skips",
    `if (clock.get() & 255) return; ${"x = Math.imul(x, 5) ^ pc; ".repeat(1500)}`,
  ],
])("work is averaged, so %s passes", async (_, line) => {
  expect(await stoppedBy([line])).toBeUndefined();
});

test("an entry over the limit fails alone, also when a run without the limit has cached its count", async () => {
  const slow = predictor(`let x = branch.pc; ${spin(5000)} return x > 0;`);
  const files = { ...entryFiles("slow", slow), ...entryFiles("quick"), "set/a.csv": patternTrace("TTN", 300) };
  const statuses = async (limit) => {
    const competition = loadCompetition(competitionFolder(files, {}, limit));
    const set = await resolveTraces([`${competition.root}/set`]);
    const results = await runEntries(findEntries(["slow", "quick"], competition), set, { rules: competition.rules });
    return results.map(({ status, findings, simulated }) => findings[0]?.code ?? `${status} ${simulated}`);
  };
  expect(await statuses(undefined)).toEqual(["scored 1", "scored 1"]);
  expect(await statuses(2000)).toEqual(["too-much-work", "scored 1"]);
  expect(await statuses(3000)).toEqual(["too-much-work", "scored 0"]);
});
