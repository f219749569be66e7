import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { auditAndCompile } from "../../../harness/audit/audit.js";
import { findEntries } from "../../../harness/entries/find.js";
import { competition } from "./play.js";

/** The last column of the table under a README's "Storage" heading, total included. */
function storageColumn(folder) {
  const section = readFileSync(join(folder, "README.md"), "utf8").split("## Storage")[1].split("##")[0];
  return [...section.matchAll(/\| +\**([\d,]+)\** +\|\r?$/gm)].map((match) => Number(match[1].replaceAll(",", "")));
}

test.each([
  ["bimodal", "64k"],
  ["gshare", "64k"],
  ["cbp1.5", "64k"],
  ["piecewise-linear", "64k"],
  ["tage-sc-l-32k", "32k"],
  ["tage-sc-l-64k", "64k"],
  ["tage-sc-l-256k", "256k"],
])("%s passes the audit for %s, with the bits that its README adds up", async (id, track) => {
  const [entry] = findEntries([id], competition);
  const audit = await auditAndCompile(entry, competition.rules);
  expect(entry.manifest.track).toBe(track);
  expect(audit).toMatchObject({ ok: true, findings: [], warnings: [], rom: { charged: 0 } });
  const rows = storageColumn(entry.folder);
  expect(rows.pop()).toBe(audit.bits);
  expect(rows.reduce((sum, bits) => sum + bits)).toBe(audit.bits);
});
