import type { Command } from "commander";
import { auditAll } from "../../audit/all.js";
import { refuseIfWarned } from "../../audit/report.js";
import { findEntries } from "../../entries/find.js";
import { loadCompetition } from "../../rules/index.js";
import { paint } from "../../support/terminal.js";
import { addEntryOptions, type EntryFlags, entryOptions, wholeNumber } from "../options.js";
import { type AuditedEntry, formatStorage, formatSummary } from "../output/audit.js";
import { formatFinding, formatFindings, formatWarnings, STRICT_HELP } from "../output/findings.js";
import { print, printJson } from "../output/print.js";
import { interruption, runOptions, withProgress } from "../running.js";

interface Flags extends EntryFlags {
  jobs?: number;
  full?: boolean;
  strict?: boolean;
  json?: boolean;
}

function toJson({
  entry,
  audit: { ok, bits, limit, findings, warnings, rom, compressed, structures },
}: AuditedEntry): object {
  return {
    id: entry.id,
    track: entry.manifest.track,
    bits,
    ok,
    findings,
    warnings,
    limit,
    rom,
    compressed,
    structures,
  };
}

function formatRefusal({ entry, audit }: AuditedEntry): string {
  return formatFindings(`${entry.id} is refused`, entry, audit.findings);
}

function formatDetail(audited: AuditedEntry, full: boolean): string {
  const { entry, audit } = audited;
  if (!audit.ok && audit.bits === 0) return [formatRefusal(audited), ...formatWarnings(entry, audit)].join("\n\n");
  return [
    formatStorage(audited, full),
    ...audit.findings.map((finding) => formatFinding(entry, finding)),
    ...formatWarnings(entry, audit),
  ].join("\n\n");
}

async function audit(names: string[], flags: Flags): Promise<void> {
  const competition = loadCompetition();
  const entries = findEntries(names, competition, entryOptions(flags));
  const signal = interruption();
  const audits = await withProgress((progress) => auditAll(entries, runOptions(flags, competition, progress, signal)));
  const audited = entries.map((entry, i) => ({
    entry,
    audit: flags.strict ? refuseIfWarned(audits[i].audit) : audits[i].audit,
  }));
  const refused = audited.filter(({ audit }) => !audit.ok);
  if (refused.length > 0) process.exitCode = 1;

  if (flags.json) printJson({ version: 1, entries: audited.map(toJson) });
  else if (names.length > 0 || flags.full)
    print(audited.map((one) => formatDetail(one, flags.full === true)).join("\n\n"));
  else {
    const hint = paint.dim("`cbp audit <entry>` prints an entry's storage table.");
    print(
      [
        formatSummary(audited),
        ...refused.map(formatRefusal),
        ...audited.flatMap(({ entry, audit }) => formatWarnings(entry, audit)),
        hint,
      ].join("\n\n"),
    );
  }
}

export function define(command: Command): void {
  addEntryOptions(command.argument("[entry...]", "ids or paths (default: all, one line each)"))
    .option("--full", "list every structure, however many")
    .option("--strict", STRICT_HELP)
    .option("-j, --jobs <n>", "audits at once (default: one for each core)", wholeNumber("--jobs"))
    .option("--json", "print JSON")
    .action(audit);
}
