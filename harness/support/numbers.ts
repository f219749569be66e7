/** A whole number with thousands separators, the same in every locale. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function formatMpki(mpki: number | null): string {
  return mpki === null ? "-" : mpki.toFixed(3);
}

export function formatPercent(fraction: number | null, digits = 2): string {
  return fraction === null ? "-" : `${(fraction * 100).toFixed(digits)}%`;
}

/** `1 trace`, `20 traces`, `2 entries`. */
export function plural(count: number, noun: string, nouns = noun.replace(/(?<![aeiou])y$/, "ie").concat("s")): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** A whole number as people write one, such as `1400`, `1,400` or `1 400`. */
export function parseWrittenCount(text: string): number | undefined {
  const isCount = /^(\d{1,15}|\d{1,3}([,_'’ .\xa0\u202f]\d{3}){1,4})$/.test(text);
  return isCount ? Number(text.replace(/\D/g, "")) : undefined;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B`;
}

const POWERS: Record<string, string> = { k: "e3", m: "e6", g: "e9", b: "e9" };

/** A count of instructions as people type it: `30000000`, `30,000,000`, `3e7` or `30M`. */
export function parseInstructions(text: string): number | undefined {
  const plain = text.replace(/[,_](?=\d{3}(?!\d))/g, "").replace(/[kmgb]$/i, (unit) => POWERS[unit.toLowerCase()]);
  const count = /^\d+(\.\d+)?(e\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  return Number.isSafeInteger(count) ? count : undefined;
}
