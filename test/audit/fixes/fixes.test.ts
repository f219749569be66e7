import { expect, test, vi } from "vitest";
import { createMachine } from "../../../harness/program/machine.js";
import * as sdk from "../../../harness/sdk/index.js";
import { auditSource, limits, NOTHING_CONCEALED, variedBlock } from "../../support/predictors.js";
import { quickAudit } from "../../support/quick-audit.js";
import { offersCode, offersInSource } from "./offers.js";
import { ERROR_ROWS, type Row, WARNING_ROWS } from "./rows.js";

const textOf = ({ source }: Row, side: "$1" | "$2") => source.files.get(source.main).replace(/«(.*?)→(.*?)»/g, side);
const withText = ({ source }: Row, text: string) => ({ ...source, files: new Map([[source.main, text]]) });

function faultsOf(program) {
  try {
    createMachine(program).run(variedBlock(50), NOTHING_CONCEALED);
    return [];
  } catch (error) {
    return [error.finding];
  }
}

async function complaintsAbout(row: Row) {
  const { inProcess = true, tooManyValues, atRunTime, ...settings } = row.settings ?? {};
  const source = withText(row, textOf(row, "$1"));
  // A step with more values than the engine takes would need seconds to compile.
  const validate = tooManyValues && vi.spyOn(WebAssembly, "validate").mockReturnValueOnce(false);
  const audit = await (inProcess ? quickAudit(source, settings) : auditSource(source, { limits, limit: null }));
  validate?.mockRestore();
  if (atRunTime && audit.program) return faultsOf(audit.program);
  return WARNING_ROWS.includes(row) ? audit.warnings : audit.findings;
}

const messages = new Map<Row, string>();

async function messageOf(row: Row) {
  if (!messages.has(row)) messages.set(row, (await complaintsAbout(row))[0]?.message ?? "");
  return messages.get(row);
}

const ROWS = [...ERROR_ROWS, ...WARNING_ROWS];

test.each(ROWS.map((row, number) => [number, row.says, row]))("fix %i works: %s", async (_, says, row) => {
  const [broken, fixed, message] = [textOf(row, "$1"), textOf(row, "$2"), await messageOf(row)];
  expect(message).toContain(says);
  expect(fixed).toContain(row.writes ?? says);
  const isNew = (name: string) => fixed.includes(`${name}(`) && !broken.includes(`${name}(`);
  if (Object.keys(sdk).some(isNew)) expect(message).toMatch(/import/i);

  const { findings, warnings, program } = await quickAudit(withText(row, fixed));
  expect(findings).toEqual([]);
  if (WARNING_ROWS.includes(row)) expect(warnings).toEqual([]);
  if (program.memoryBytes < 2 ** 24) expect(faultsOf(program)).toEqual([]);
});

test("every message that shows code has a row", async () => {
  for (const row of ROWS) await messageOf(row);
  const seen = [...messages.values()];
  const offers = offersInSource();
  const untried = offers.filter((pieces) => !seen.some((message) => pieces.every((piece) => message.includes(piece))));
  expect(untried.map((pieces) => pieces.join("…"))).toEqual([]);
  expect(offers.length).toBeGreaterThan(50);
});

test.each([
  ["Write `x + 1`.", true],
  ["Declare it with state.table.", true],
  ["Read it with get(index).", true],
  ["Shorten it, and see `cbp audit`.", false],
])("whether %j shows code", (text, shows) => {
  expect(offersCode([text])).toBe(shows);
});
