import { type StoredEntry, setDigest } from "../../harness/results/stored.js";
import { parseRules } from "../../harness/rules/index.js";
import { SCORING_VERSION } from "../../harness/simulate/result-cache.js";

export const HOSTILE_NAMES = [
  "<script>window.hacked = 1</script>",
  '"><img src=x onerror="window.hacked = 1">',
  "a | b \\| c",
  "=cmd()",
  "@everyone",
  "::error::boom",
  "\x1b[2Jwiped\x1b]0;title\x07",
  "two\nlines\r\n# heading",
  "[link](https://example.invalid) ![x](y) `code` **bold** ~~gone~~ $x$",
  "&lt;b&gt; \u202egnp.exe",
];

export function rulesWith(fields = {}) {
  const tracks = { small: { bits: 1000, allowance: 24 }, large: { bits: 8000 }, unlimited: { bits: null } };
  return parseRules(JSON.stringify({ title: "Test cup", tracks, baselines: ["base"], ...fields }));
}

/** Six traces of 1,000 instructions, so that a count is also an MPKI. */
export const TRACES = ["FP-1", "FP-2", "FP-3", "INT-1", "INT-2", "INT-3"].map((name) => ({
  name,
  category: name.split("-")[0],
  digest: `digest of ${name}`,
  instructions: 1000,
  conditional: 200,
}));

/** `counts` is one number for all traces, or one for each. */
export function record(id: string, counts: number | number[], fields: Partial<StoredEntry> = {}): StoredEntry {
  const bits = fields.bits ?? 1000;
  return {
    version: 1,
    id,
    kind: "entrant",
    name: id,
    authors: [`author of ${id}`],
    description: `About ${id}.`,
    track: "small",
    params: {},
    digest: `digest of ${id}`,
    scoring: SCORING_VERSION,
    set: setDigest(TRACES),
    status: "scored",
    findings: [],
    bits,
    storage: [{ name: "table", bits, entries: bits / 2, width: 2 }],
    mispredictions: typeof counts === "number" ? TRACES.map(() => counts) : counts,
    ...fields,
  };
}

export function refusedRecord(id: string, message: string, fields: Partial<StoredEntry> = {}) {
  const findings = [{ code: "over-budget", message, file: "predictor.ts", line: 3 }];
  return record(id, [], { status: "refused", findings, ...fields });
}

export const resultsOf = (entries: StoredEntry[], traces = TRACES) => ({ name: "public", traces, entries });

/** Each hostile name in every field that an entrant controls, once ranked and once refused. */
export function hostileRecords() {
  return HOSTILE_NAMES.flatMap((name, index) => {
    const fields = { name, authors: [name], description: name, params: { [name]: name } };
    return [
      record(`${name}${index}`, index + 1, { ...fields, storage: [{ name, bits: 1000 }] }),
      refusedRecord(`refused-${index}`, name, { ...fields, track: name }),
    ];
  });
}

export function parseCsv(text: string) {
  const rows: string[][] = [[]];
  for (const [, quoted, plain, end] of text
    .replace(/^\uFEFF/, "")
    .matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy)) {
    rows.at(-1)?.push(plain ?? quoted.replaceAll('""', '"'));
    if (end !== ",") rows.push([]);
  }
  return rows.slice(0, -1);
}
