import { isStored } from "../program/declarations.js";
import { bytesOf } from "../program/layout.js";
import type { Finding } from "../support/findings.js";
import { formatCount, plural } from "../support/numbers.js";
import { compile } from "../typescript/compile.js";
import type { Script } from "../typescript/script.js";
import type { Snapshot } from "../typescript/setup/snapshot.js";
import { parseScript } from "../typescript/syntax.js";
import type { Audit, AuditSettings } from "./report.js";

const MEGABYTE = 2 ** 20;
/** Scratch is cleared for every branch, so more would only make a run slow. */
const MAX_SCRATCH_BYTES = MEGABYTE;
/** Recording what is touched is work too, and must not stop an entry that could be scored. */
const OBSERVING_WORK = 4;
const LARGEST_NAMED = 3;

/** Compiles what setup built, and counts its storage against the limit. */
export function auditSnapshot(
  snapshot: Snapshot,
  script: Script,
  compressedBytes: number,
  { limits, limit, observe = false, workLimit, allowStrays }: AuditSettings,
): Audit {
  const stored = snapshot.declarations.filter(isStored);
  const total = (items: number[]): number => items.reduce((sum, item) => sum + item, 0);
  const costs = stored.map(({ name, entries, bits, stack = "" }) => ({
    name,
    bits: entries * bits,
    locate: () => script.locateStack(stack),
  }));
  const largest = (): typeof costs => costs.toSorted((a, b) => b.bits - a.bits).slice(0, LARGEST_NAMED);
  const findings: Finding[] = [];

  const bytes = total(snapshot.declarations.map(bytesOf));
  const scratchBytes = bytes - total(stored.map(bytesOf));
  if (scratchBytes > MAX_SCRATCH_BYTES) {
    const message = `Scratch fills ${formatCount(scratchBytes)} bytes, over the limit of ${formatCount(MAX_SCRATCH_BYTES)}. Make the scratch tables smaller.`;
    findings.push({ code: "memory-limit", message, ...script.start() });
  } else if (bytes > limits.stateMegabytes * MEGABYTE) {
    const message = `The state fills ${formatCount(Math.ceil(bytes / MEGABYTE))} MB of memory, over the limit of ${formatCount(limits.stateMegabytes)} MB. Make the tables smaller.`;
    findings.push({ code: "memory-limit", message, ...(largest()[0]?.locate() ?? script.start()) });
  }
  const compiled =
    findings.length === 0
      ? compile(snapshot, script, parseScript(script), {
          observe,
          allowStrays,
          freeRomBits: limits.romAllowanceBits,
          workLimit: observe && workLimit ? OBSERVING_WORK * workLimit : workLimit,
        })
      : undefined;
  findings.push(...(compiled?.findings ?? []));

  // Until the hooks compile, an array that they read may be undeclared state rather than ROM.
  const romBits = compiled?.program ? compiled.rom.bits : 0;
  const charged = Math.max(0, romBits - limits.romAllowanceBits);
  if (compiled && charged > 0) {
    const name = `constants that the hooks read, beyond the ${formatCount(limits.romAllowanceBits)} free bits of ROM`;
    costs.push({ name, bits: charged, locate: () => script.locate(compiled.rom.at) });
  }
  const bits = total(costs.map((cost) => cost.bits));
  if (limit !== null && bits > limit) {
    const named = largest()
      .map((cost) => `${cost.name} (${plural(cost.bits, "bit")})`)
      .join(", ");
    const cause = `The entry uses ${formatCount(bits)} bits, ${formatCount(bits - limit)} over the track's limit of ${formatCount(limit)}.`;
    findings.push({
      code: "over-budget",
      message: `${cause} The largest: ${named}. Shrink one, or enter a larger track.`,
      ...largest()[0].locate(),
    });
  }
  const compressed = { bytes: compressedBytes, limit: limits.compressedBytes ?? null };
  if (compressed.limit !== null && compressed.bytes > compressed.limit) {
    const cause = `Minified and compressed, the source with its params has ${formatCount(compressed.bytes)} bytes, and the limit is ${formatCount(compressed.limit)}.`;
    const message = `${cause} Take out tables of data, and let the predictor learn them in its state.`;
    findings.push({ code: "compressed-too-large", message, ...script.locate(compiled?.rom.at ?? -1) });
  }
  const structures = stored.map(({ name, entries, bits }) => ({ name, entries, bits }));
  return {
    ok: findings.length === 0,
    bits,
    limit,
    structures,
    rom: { bits: romBits, charged },
    compressed,
    findings,
    warnings: compiled?.warnings ?? [],
    program: compiled?.program,
  };
}
