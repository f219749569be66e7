import { join } from "node:path";
import { expect, test } from "vitest";
import { openGradedSet } from "../../harness/competition/grade/index.js";
import { openHiddenSet, sealHiddenSet } from "../../harness/competition/hidden/hidden-set.js";
import { openNamedTraces } from "../../harness/results/named-traces.js";
import { loadCompetition } from "../../harness/rules/index.js";
import { writePack } from "../../harness/traces/index.js";
import { COURSE_RULES, openCourse, owned } from "./course.js";

const KEY = "a key that is long enough";
const grading = { ...COURSE_RULES.grading, below: [{ mpki: 20, points: 20 }] };

// The entry misses only the last ten branches: 10 MPKI over the whole trace, and 25 over its last two fifths.
test.for([
  [undefined, 100],
  ["60%", 80],
])("with a warm-up of %s, the check and the grade both give %i points", async ([warmup, points]) => {
  const course = openCourse({ grading, sets: { public: "set", warmup } });
  const fork = course.fork();
  fork.commit(owned("mine", ["ada"]));
  expect((await fork.check("ada")).grade.points).toBe(points);
  fork.merge();
  expect((await course.grade()).totals).toEqual({ ada: points });
});

test("a warm-up is taken off once, also after the set was sealed or packed for the autograder", async () => {
  const { folder } = openCourse({ grading, sets: { public: "set", warmup: "60%" } });
  const set = await openGradedSet(loadCompetition(folder), {});
  const pack = join(folder, "traces.cbppack");
  await writePack(set, pack);
  await sealHiddenSet(loadCompetition(folder), set, KEY);
  const competition = loadCompetition(folder);
  const packed = await openNamedTraces([pack], "starter", competition, {});
  const hidden = await openHiddenSet(competition, { early: true, key: KEY });
  for (const { traces } of [set, packed, hidden])
    expect(traces).toMatchObject([{ instructions: 400, conditional: 40 }]);
});
