import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { schedule } from "../../harness/support/scheduler.js";

/** Schedules entries of `count` tasks of `size` each, and records the worst that it saw. */
async function observe(entries: { size: number; count: number }[], jobs: number, memoryBytes: number) {
  const seen = { finished: 0, mostTasks: 0, mostShared: 0, mostOpen: 0 };
  const now = { tasks: 0, memory: 0, open: 0 };
  const task = (size: number, turns: number, done: () => unknown) => ({
    memoryBytes: size,
    async run() {
      now.tasks++;
      now.memory += size;
      seen.mostTasks = Math.max(seen.mostTasks, now.tasks);
      if (now.tasks > 1) seen.mostShared = Math.max(seen.mostShared, now.memory);
      for (let turn = 0; turn < turns; turn++) await setImmediate();
      now.tasks--;
      now.memory -= size;
      return done();
    },
  });
  const openers = entries.map(({ size, count }) =>
    task(1, 2, () => {
      let left = count;
      seen.mostOpen = Math.max(seen.mostOpen, ++now.open);
      const finish = () => {
        seen.finished++;
        if (--left === 0) now.open--;
      };
      return Array.from({ length: count }, (_, i) => task(size, 1 + (i % 3), finish));
    }),
  );
  await schedule(openers, { jobs, memoryBytes });
  return seen;
}

test("every task runs, within the jobs and the memory, and few entries are open at once", async () => {
  const entry = fc.record({ size: fc.integer({ min: 1, max: 150 }), count: fc.integer({ min: 1, max: 6 }) });
  const property = fc.asyncProperty(
    fc.array(entry, { maxLength: 30 }),
    fc.integer({ min: 1, max: 5 }),
    async (entries, jobs) => {
      const seen = await observe(entries, jobs, 100);
      expect(seen.finished).toBe(entries.reduce((sum, { count }) => sum + count, 0));
      expect(seen.mostTasks).toBeLessThanOrEqual(jobs);
      expect(seen.mostShared).toBeLessThanOrEqual(100);
      expect(seen.mostOpen).toBeLessThanOrEqual(2 * jobs);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("as many large tasks run at once as fit, and small ones use the room beside them", async () => {
  expect((await observe([{ size: 40, count: 8 }], 8, 100)).mostTasks).toBe(2);
  expect(
    (
      await observe(
        [
          { size: 60, count: 8 },
          { size: 10, count: 8 },
        ],
        4,
        100,
      )
    ).mostTasks,
  ).toBe(4);
});

test("after an error nothing more starts, and what is running ends first", async () => {
  const events: string[] = [];
  const task = (run) => ({ memoryBytes: 0, run });
  const openers = [
    task(() => Promise.reject(new Error("broken"))),
    task(() => setImmediate().then(() => void events.push("second"))),
    task(async () => void events.push("third")),
  ];
  await expect(schedule(openers, { jobs: 2, memoryBytes: 1 })).rejects.toThrow("broken");
  expect(events).toEqual(["second"]);
});
