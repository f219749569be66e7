import { expect, test } from "vitest";
import { connect } from "../../../harness/competition/github/api.js";
import { mockGitHub } from "../support.js";

/** Posts one comment after these refusals, and gives the waits in seconds. */
async function post(...failures) {
  const hub = await mockGitHub("a".repeat(40), []);
  hub.failures.push(...failures);
  const waits = [];
  const github = connect(hub.env(), async (milliseconds) => waits.push(milliseconds / 1000));
  await github.send("POST", "issues/7/comments", { body: "Hello" });
  expect(hub.comments).toHaveLength(1);
  return waits;
}
const exhausted = (seconds) => ({
  "x-ratelimit-remaining": "0",
  "x-ratelimit-reset": String(Math.ceil(Date.now() / 1000) + seconds),
});

test("Retry-After comes first, then the limit's reset, then a minute that doubles", async () => {
  expect(await post({ status: 403, headers: { "retry-after": "7", ...exhausted(900) } })).toEqual([7]);
  expect(await post({ status: 403, headers: exhausted(900) })).toEqual([expect.closeTo(900, -2)]);
  const secondary = { status: 403, message: "You have exceeded a secondary rate limit." };
  expect(await post(429, secondary, 429)).toEqual([60, 120, 240]);
});

test("a limit that does not lift ends with the time to wait, and not with advice on permissions", async () => {
  await expect(post(...Array(9).fill(429))).rejects.toThrow(/rate limit.*again in 16 minutes/);
  await expect(post({ status: 429, headers: { "retry-after": "7200" } })).rejects.toThrow("120 minutes");
});
