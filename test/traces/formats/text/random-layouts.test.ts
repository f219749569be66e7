import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../../harness/support/errors.js";
import { TAKEN } from "../../../../harness/traces/block.js";
import { recordOf } from "../../../support/traces.js";
import { read } from "../../helpers.js";
import { type Step, walk } from "../../walk.js";

/** For a long search: CBP_FUZZ_RUNS=5000 CBP_FUZZ_SEED=2 npx vitest run random-layouts */
const RUNS = Number(process.env.CBP_FUZZ_RUNS ?? 200);
const SEED = Number(process.env.CBP_FUZZ_SEED ?? 1);

const HEADINGS = {
  pc: "Branch Address",
  taken: "Outcome",
  target: "Target",
  fallthrough: "Fallthrough",
  next: "Next PC",
  kind: "Type",
  branch: "Is Branch",
  index: "No",
  clock: "Cycle",
  label: "Function",
  thread: "Thread",
  size: "Size",
  guess: "Predicted",
};
type Column = keyof typeof HEADINGS;
const EXTRAS: Column[] = ["index", "clock", "label", "thread", "size", "guess"];

const ADDRESSES = {
  prefixed: (address: number) => `0x${address.toString(16)}`,
  bare: (address: number) => address.toString(16),
  padded: (address: number) => address.toString(16).toUpperCase().padStart(16, "0"),
  decimal: (address: number) => String(address),
};
const KINDS = ["conditional", "jump", "call", "indirect-jump", "return"];

const layouts = fc.noBias(
  fc.record({
    columns: fc
      .tuple(
        fc.constantFrom<Column[]>([], [], ["target"], ["next"], ["target", "fallthrough"]),
        fc.subarray<Column>(["kind", "branch"]),
        fc.subarray(EXTRAS, { maxLength: 2 }),
      )
      .map((groups): Column[] => ["pc", "taken", ...groups.flat()])
      .chain((all) => fc.shuffledSubarray(all, { minLength: all.length })),
    separator: fc.constantFrom(" ", "\t", ",", ", ", ";", " | ", ":", "_", "/"),
    address: fc.constantFrom(...(Object.keys(ADDRESSES) as (keyof typeof ADDRESSES)[])),
    outcomes: fc.constantFrom(["0", "1"], ["N", "T"], ["nt", "t"], ["False", "True"], ["no", "yes"], ["0E+00", "1"]),
    kinds: fc.constantFrom(
      KINDS,
      ["DirectCond", "DirectUncond", "CallDirect", "IndirectUncond", "Return"],
      ["bne", "j", "jal", "jr", "ret"],
    ),
    heading: fc.constantFrom("none", "none", "line", "comment"),
    around: fc.constantFrom(["", ""], ["BEGIN\n", "END\n"], ["Trace 1 of 5\n", ""], ["# made on day 1\n", "\n"]),
    lineEnd: fc.constantFrom("\n", "\r\n"),
    seed: fc.integer({ min: 1, max: 1000 }),
  }),
);
type Layout = typeof layouts extends fc.Arbitrary<infer Value> ? Value : never;

function write(steps: Step[], layout: Layout) {
  const { columns, separator, outcomes, kinds, heading, around } = layout;
  const address = ADDRESSES[layout.address];
  const rows = steps.flatMap((step) => [
    ...(columns.includes("branch") ? step.before : []).map((pc) => ({
      pc,
      target: 0,
      fallthrough: pc + 4,
      kind: "",
      taken: false,
    })),
    step,
  ]);
  const lines = rows.map(({ pc, target, fallthrough, kind, taken }, row) => {
    const cells: Record<Column, string | number> = {
      pc: address(pc),
      taken: outcomes[Number(taken)],
      target: address(target),
      fallthrough: address(fallthrough),
      next: address(taken ? target : fallthrough),
      kind: kinds[KINDS.indexOf(kind)] ?? "alu",
      branch: Number(kind !== ""),
      index: row + 1,
      clock: address(5000 + row * 9 + (row % 4)),
      label: ["main", "sort", "visit"][pc % 3],
      thread: 7,
      size: 2 + (pc % 5),
      guess: kind === "" ? outcomes[0] : outcomes[Number((row * row) % 7 < 2)],
    };
    return `${columns.map((column) => cells[column]).join(separator)}\n`;
  });
  const names = `${columns.map((column) => HEADINGS[column].replace(" ", "")).join(separator)}\n`;
  const above = { none: "", line: names, comment: `# ${names}` }[heading];
  return (around[0] + above + lines.join("") + around[1]).replaceAll("\n", layout.lineEnd);
}

function expected(steps: Step[], { columns }: Layout) {
  const has = (column: Column, holds = true) => columns.includes(column) && holds;
  const records = steps.map(recordOf).map(([pc, target, fallthrough, flags]) => {
    const taken = (flags & TAKEN) !== 0;
    return [
      pc,
      has("target") || has("next", taken) ? target : 0,
      has("fallthrough") || has("next", !taken) ? fallthrough : 0,
      flags,
    ];
  });
  const instructions = has("branch") ? steps.reduce((sum, { before }) => sum + before.length + 1, 0) : null;
  return `${instructions} ${records.join(" ")}`;
}

test("a trace in any layout is read right, or refused with the option that settles it", {
  timeout: 180_000 + RUNS * 200,
}, async () => {
  let refused = 0;
  const property = fc.asyncProperty(layouts, async (layout) => {
    const steps = walk(250, layout.seed, { kinds: layout.columns.includes("kind") });
    const text = write(steps, layout);
    const trace = await read(text).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toContain("--format text:");
      refused++;
      const roles = layout.columns.map((column) => (EXTRAS.includes(column) ? "skip" : column));
      return read(text, `text:${roles},${layout.address === "decimal" ? "decimal" : "hex"}`);
    });
    expect(`${trace.instructions} ${trace.records.join(" ")}` === expected(steps, layout), text.slice(0, 400)).toBe(
      true,
    );
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(RUNS / 3);
});
