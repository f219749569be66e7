import { expect, test } from "vitest";
import { closeOf } from "../../harness/rules/deadline.js";
import { declaredLateness, latenessAt } from "../../harness/rules/lateness.js";

// Summer time begins in New York on 14 March 2027.
const deadline = {
  at: "2027-03-13 23:59",
  timeZone: "America/New_York",
  extensions: { eve: "2027-03-15 12:00" },
  graceMinutes: 15,
  latePenalty: { percentPerDay: 12.5, days: 2 },
};

test.each([
  ["2027-03-14T00:14:59-05:00", "ada", 0, 0],
  ["2027-03-14T00:15:00-05:00", "ada", 1, 12.5],
  ["2027-03-14T23:59:59-04:00", "ada", 1, 12.5],
  ["2027-03-15T00:00:00-04:00", "ada", 2, 25],
  ["2027-03-16T00:00:00-04:00", "ada", 3, 100],
  ["2027-03-15T12:15:00-04:00", "Eve", 0, 0],
  ["2027-03-15T12:16:00-04:00", "eve", 1, 12.5],
])("work sent at %s by %s is %d days late and loses %d percent", (time, sender, days, percent) => {
  expect(latenessAt({ deadline }, [sender], Date.parse(time))).toEqual({ days, percent });
});

test("an extension that is granted afterwards lifts a declared penalty", () => {
  const manifest = { late: { sender: "ada", by: "2027-03-15 23:59" } };
  expect(declaredLateness({ deadline }, manifest).percent).toBe(25);
  const extended = { ...deadline, extensions: { ada: "2027-03-15 23:59" } };
  expect(declaredLateness({ deadline: extended }, manifest).percent).toBe(0);
});

test("the hidden set waits for the last late day, or for the grace period", () => {
  expect(closeOf(deadline).at).toBe("2027-03-17 12:00");
  expect(closeOf({ ...deadline, latePenalty: undefined }).at).toBe("2027-03-15 12:15");
});
