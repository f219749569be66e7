import { expect, test } from "vitest";
import { closeOf, deadlineFor, isPast } from "../../harness/rules/deadline.js";

test.each([
  ["2027-03-01 23:59", "America/Los_Angeles", "2027-03-02T07:59:59.999Z"],
  ["2027-07-01T23:59", "America/Los_Angeles", "2027-07-02T06:59:59.999Z"],
  ["2027-03-01 00:00:00", "Asia/Kolkata", "2027-02-28T18:30:00.999Z"],
  ["2027-03-01 23:59", "Etc/GMT+12", "2027-03-02T11:59:59.999Z"],
  ["2027-03-14 23:59", "America/New_York", "2027-03-15T03:59:59.999Z"],
  // Clocks show the first of these twice, and the second never.
  ["2027-11-07 01:30", "America/New_York", "2027-11-07T06:30:59.999Z"],
  ["2027-03-14 02:30", "America/New_York", "2027-03-14T07:30:59.999Z"],
])("a deadline of %s in %s ends at %s", (at, timeZone, last) => {
  const deadline = { at, timeZone, extensions: {} };
  expect([isPast(deadline, Date.parse(last)), isPast(deadline, Date.parse(last) + 1)]).toEqual([false, true]);
});

test("an extension holds for its login in any case, never shortens, and delays the close", () => {
  const extensions = { Ada: "2027-03-05 12:00", bob: "2027-02-01 12:00" };
  const deadline = { at: "2027-03-01 23:59", timeZone: "UTC", extensions };
  expect(["ada", "bob", "constructor", undefined].map((login) => deadlineFor(deadline, login).at)).toEqual([
    extensions.Ada,
    ...Array(3).fill(deadline.at),
  ]);
  expect(closeOf(deadline).at).toBe(extensions.Ada);
});
