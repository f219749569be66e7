import { execaSync } from "execa";
import { expect, test } from "vitest";
import { ENTRIES_WITH_TWINS, race } from "../../bench/twins.js";
import { resolveTraces } from "../../harness/traces/index.js";
import { temporaryFolder } from "../support/environment.js";

const hasCompiler = execaSync("g++", ["--version"], { reject: false }).exitCode === 0;

test.skipIf(!hasCompiler)("each C++ twin mispredicts exactly as often as its entry", async () => {
  const ids = ENTRIES_WITH_TWINS;
  // Thousands of static branches, so that TAGE's allocation and ageing are busy.
  const traces = (await resolveTraces(["starter"])).traces.filter(({ name }) => name === "SERV-python");
  const [ours, twins] = [{}, {}];
  for await (const result of race(ids, traces, 1, temporaryFolder())) {
    ours[result.id] = result.ours.mispredictions;
    twins[result.id] = result.twin.mispredictions;
  }
  expect(Object.keys(twins)).toEqual(ids);
  expect(twins).toEqual(ours);
});
