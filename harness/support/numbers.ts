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
