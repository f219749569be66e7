export const COMPRESSED: RegExp = /\.(gz|bz2|xz|zst|zstd|lz4)$/i;
const TRACE_EXTENSION = /(\.(cbpt|cbp[124]|bt9|sbbt|champsim|champsimtrace|trace|tra|csv|tsv|txt|out|log|dat|bin))+$/i;
const ARCHIVE_EXTENSION = /\.(tar|tgz|tbz2?|txz|zip|cbppack)$/i;

/** A file's name without the extensions that say how it is stored: `gzip.trace.bz2` is `gzip`. */
export function stemOf(fileName: string): string {
  return fileName.replace(COMPRESSED, "").replace(ARCHIVE_EXTENSION, "").replace(TRACE_EXTENSION, "") || fileName;
}

/** Whether the name alone claims that the file is a trace, so that failing to read it must not go unsaid. */
export function isNamedLikeTrace(fileName: string): boolean {
  return (
    COMPRESSED.test(fileName) || /\.(cbpt|cbppack|cbp[124]|bt9|sbbt|champsimtrace|trace|tra|trc|ptr)$/i.test(fileName)
  );
}

/** The class of workload in a name: `DIST-INT-3` is INT, `SHORT_MOBILE-1` is SHORT_MOBILE, `fp_1` is FP. */
export function categoryOf(name: string): string | undefined {
  const last = name.slice(name.lastIndexOf("/") + 1);
  const standard = /(?:^|[-_.])(FP|INT|MM|SERV)(?=$|[-_.\d])/i.exec(last);
  if (standard) return standard[1].toUpperCase();
  return /^(?:(?:SHORT|LONG)-)?([A-Z][A-Z\d_]*)-\d+$/.exec(last)?.[1];
}

const printable = (name: string) => name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "_");

/** A name for each slash-separated path: its stem, with as many of its folders as tell it from the others. */
export function distinctNames(paths: string[]): string[] {
  const candidates = paths.map((path) => {
    const folders = printable(path).split("/");
    const stem = stemOf(folders.pop() as string);
    return [...folders.keys(), folders.length].map((kept) => [...folders.slice(folders.length - kept), stem].join("/"));
  });
  const uses = new Map<string, number>();
  for (const name of candidates.flat()) uses.set(name, (uses.get(name) ?? 0) + 1);
  return candidates.map((names, index) => names.find((name) => uses.get(name) === 1) ?? printable(paths[index]));
}

/** Orders names as people do, DIST-FP-2 before DIST-FP-10, and alike in every locale. */
export function compareNames(first: string, second: string): number {
  const key = (name: string) => `${name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${name}`;
  return Number(key(first) > key(second)) - Number(key(first) < key(second));
}

/** One trace under one name counts once, though it lie there both plain and compressed. */
export function withoutRepeats<Item extends { digest: string }>(items: Item[], nameOf: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [`${item.digest} ${nameOf(item)}`, item])).values()];
}
