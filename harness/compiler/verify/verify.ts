// Walks every path of the instructions that are about to be encoded, and believes nothing that came before it.
import type { Layout } from "../../program/layout.js";
import { argumentsOf, LIBRARY } from "../../program/library.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../../traces/block.js";
import type { EmittedStep, StepInstruction } from "../instructions.js";
import { type Fact, fact, given, merged, negated } from "./facts.js";
import { ANY_VALUE, asSigned, either, fits, type Interval, interval, single } from "./intervals.js";
import { type Complain, Memory } from "./memory.js";
import { OPERATIONS } from "./operations.js";

export interface Complaint {
  about: Parameters<Complain>[0];
  message: string;
  source: object | undefined;
}

/** What is known at one point of one path. */
interface Path {
  locals: Fact[];
  /** `settled` once it is scored, or known not to be needed. Only then may the outcome be read. */
  prediction: "undecided" | "owed" | "settled" | "unclear";
}

interface Label {
  isLoop: boolean;
  /** The paths that have jumped to it. */
  arrived?: Path | undefined;
}

const BIT = interval(0, 1);
const CONTROL: ReadonlySet<string> = new Set(["block", "loop", "if", "else", "end", "br", "repeat", "fault"]);
const HARMLESS_FLAGS = [CONDITIONAL, INDIRECT, CALL, RETURN];
/** After this many passes over a loop, whatever still changes is taken to be anything. */
const PATIENT_PASSES = 4;

function meeting(a: Path | undefined, b: Path | undefined): Path | undefined {
  if (!a || !b) return a ?? b;
  const locals = a.locals.map((value, local) => merged(value, b.locals[local]));
  return { locals, prediction: a.prediction === b.prediction ? a.prediction : "unclear" };
}

function assuming({ locals, prediction }: Path, test: Fact["test"]): Path {
  if (test && test.kind !== "conditional") return { locals: locals.map((value) => given(test, value)), prediction };
  const learns = test !== undefined && prediction === "undecided";
  return { locals: locals.slice(), prediction: !learns ? prediction : test.is ? "owed" : "settled" };
}

/** Gives up the bound that moved, so that a loop's test can put it back. */
function widened(before: Interval, after: Interval): Interval {
  const [old, both] = [asSigned(before), asSigned(either(before, after))];
  const low = both.low === old.low || both.low >= -1 ? Math.min(both.low, 0) : -(2 ** 31);
  return interval(low, both.high === old.high ? both.high : 2 ** 31 - 1);
}

/** The encoder would cut off a fraction or a sign, and the code would then not be what was checked. */
function hasPlainArguments({ op, args }: StepInstruction): boolean {
  if (op.endsWith(".const")) return op === "f64.const" || args.every(Number.isSafeInteger);
  const bound = op.endsWith("replace_lane") ? 8 : 2 ** 32;
  return args.every((argument) => Number.isInteger(argument) && argument >= 0 && argument < bound);
}

class Verifier {
  readonly complaints: Complaint[] = [];
  readonly #instructions: StepInstruction[];
  readonly #memory: Memory;
  readonly #labels: Label[] = [];
  /** The ranges of the locals that each loop changes, kept so that an inner loop is not worked out again and again. */
  readonly #carried = new Map<number, Map<number, Interval>>();
  #stack: Fact[] = [];
  #next = 0;

  constructor({ instructions, constants, registers }: EmittedStep, { areas, end }: Pick<Layout, "areas" | "end">) {
    this.#instructions = instructions;
    this.#memory = new Memory(areas, constants, registers, end, this.#complain);
  }

  readonly #complain: Complain = (about, message) => {
    const source = this.#instructions[this.#next - 1]?.source;
    const last = this.complaints.at(-1);
    if (last?.about !== about || last.source !== source) this.complaints.push({ about, message, source });
  };

  #require(condition: unknown, message: string): void {
    if (!condition) this.#complain("rule", message);
  }

  #take(count: number): Fact[] {
    this.#require(this.#stack.length >= count, "the stack runs out");
    while (this.#stack.length < count) this.#stack.push(fact());
    return this.#stack.splice(this.#stack.length - count);
  }

  /** Checks the instructions up to their `end`, and returns the paths that get there. */
  #nested(label: Label, path: Path | undefined, otherwise?: Path): Path | undefined {
    this.#labels.push(label);
    const first = this.#sequence(path);
    const hasElse = this.#instructions[this.#next - 1]?.op === "else";
    const second = hasElse ? this.#sequence(otherwise) : otherwise;
    this.#require(this.#instructions[this.#next - 1]?.op === "end", "a block has no end");
    this.#labels.pop();
    return label.isLoop ? first : meeting(meeting(first, second), label.arrived);
  }

  #loop(entry: Path): Path | undefined {
    const start = this.#next;
    const carried = this.#carried.get(start) ?? new Map<number, Interval>();
    this.#carried.set(start, carried);
    for (let pass = 0; ; pass++) {
      const head = entry.locals.slice();
      for (const [local, range] of carried) head[local] = fact({ ...either(range, head[local].range), step: 1 });
      const { revisions } = this.#memory;
      this.#memory.giveUpOnScratch ||= pass >= PATIENT_PASSES;
      const label: Label = { isLoop: true };
      this.#next = start;
      const end = this.#nested(label, { ...entry, locals: head.slice() });
      const again = label.arrived;
      if (!again) return end;
      this.#require(again.prediction === entry.prediction, "a loop holds the prediction");
      let settled = revisions === this.#memory.revisions;
      for (const [local, { id, range }] of again.locals.entries()) {
        if (id === head[local].id || (carried.has(local) && fits(range, head[local].range))) continue;
        carried.set(local, pass < PATIENT_PASSES ? widened(head[local].range, range) : ANY_VALUE);
        settled = false;
      }
      if (settled) return end;
    }
  }

  #jump(depth: number, path: Path, toLoop: boolean): void {
    const label = this.#labels[this.#labels.length - 1 - depth];
    // Only `repeat` goes back, and it uses up fuel, so every branch ends.
    this.#require(label?.isLoop === toLoop, "a jump leaves the step, or goes back");
    if (label) label.arrived = meeting(label.arrived, path);
  }

  #input({ op, args: [flag] }: StepInstruction, { prediction }: Path): Fact {
    const isHarmless =
      op === "input.flag" ? HARMLESS_FLAGS.includes(flag) : op === "input.pc" || op.startsWith("input.visible");
    this.#require(isHarmless || prediction === "settled", "the outcome is read before the prediction is made");
    if (op !== "input.flag") return fact();
    return fact(BIT, { test: flag === CONDITIONAL ? { kind: "conditional", is: true } : undefined });
  }

  #operate(instruction: StepInstruction): void {
    const { op, args } = instruction;
    const operation = OPERATIONS.get(op);
    this.#require(operation, `${op} is not allowed`);

    const result = operation?.run(this.#take(operation.takes), args, this.#memory);
    if (result) this.#stack.push(result);
  }

  /** An instruction that is not control flow. */
  #straight(instruction: StepInstruction, path: Path): void {
    const { op, args } = instruction;
    const [first] = args;
    if (op.startsWith("local.")) {
      this.#require(path.locals[first], "a local belongs to the frame");
      if (!path.locals[first]) return;
      if (op !== "local.get") [path.locals[first]] = this.#take(1);
      if (op !== "local.set") this.#stack.push(path.locals[first]);
    } else if (op.startsWith("input.")) this.#stack.push(this.#input(instruction, path));
    else if (op === "score") {
      this.#require(path.prediction === "owed", "a branch is scored twice, or is not conditional");
      if (!fits(this.#take(1)[0].range, BIT)) this.#complain("width", "the prediction may be neither 0 nor 1");
      path.prediction = "settled";
    } else if (op === "call") {
      this.#take(argumentsOf(LIBRARY[first]));
      this.#stack.push(fact());
    } else if (op === "clear") {
      this.#require(this.#next === 1, "scratch is cleared late");
      this.#memory.clear(first);
    } else if (op !== "spend") this.#operate(instruction);
  }

  /** Passes over code that no path reaches. */
  #skip(): undefined {
    for (let depth = 0; this.#next < this.#instructions.length; ) {
      const { op } = this.#instructions[this.#next++];
      if (depth === 0 && (op === "end" || op === "else")) return;
      depth += op === "end" ? -1 : Number(op === "block" || op === "loop" || op === "if");
    }
  }

  /** Checks up to the next `else` or `end` of this depth, or to the end of the step. */
  #sequence(start: Path | undefined): Path | undefined {
    let path = start;
    while (path && this.#next < this.#instructions.length) {
      const instruction = this.#instructions[this.#next++];
      const { op, args } = instruction;
      if (!CONTROL.has(op)) {
        this.#straight(instruction, path);
        continue;
      }
      const [condition] = this.#take(op === "if" ? 1 : op === "fault" ? 2 : 0);
      this.#require(this.#stack.splice(0).length === 0, "a value stays on the stack across a jump");
      if (op === "end" || op === "else") return path;
      if (op === "if")
        path = this.#nested({ isLoop: false }, assuming(path, condition.test), assuming(path, negated(condition.test)));
      else if (op === "block") path = this.#nested({ isLoop: false }, path);
      else if (op === "loop") {
        const {
          op: opening,
          args: [work],
        } = this.#instructions[this.#next] ?? instruction;
        this.#require(opening === "spend" && work >= 1, "a loop's trips cost nothing");
        path = this.#loop(path);
      } else {
        if (op !== "fault") this.#jump(op === "br" ? args[0] : 0, path, op === "repeat");
        path = undefined;
      }
    }
    return path ?? this.#skip();
  }

  run(locals: number): void {
    let depth = 0;
    for (const instruction of this.#instructions) {
      const { op } = instruction;
      this.#require(hasPlainArguments(instruction), `${op} has an argument that would be encoded as another`);
      depth += op === "end" ? -1 : Number(op === "block" || op === "loop" || op === "if");
      this.#require(depth >= Number(op === "else"), "the step closes a block of the frame");
    }
    this.#require(depth === 0, "a block has no end");
    const end = this.#sequence({
      locals: Array.from({ length: locals }, () => fact(single(0))),
      prediction: "undecided",
    });
    this.#require(!end || end.prediction === "settled", "a conditional branch is not scored");
  }
}

/**
 * What cannot be proved of a step; nothing if all of this holds on every path:
 *
 * - each access lies inside one declaration, on the bounds of its cells
 * - each value stored in state fits the declared width
 * - scratch is cleared first, and the only locals are the step's own, which the frame zeroes
 * - a conditional branch is scored exactly once, before anything that could reveal its outcome is read
 * - every trip of a loop uses up fuel
 */
export function verify(step: EmittedStep, layout: Pick<Layout, "areas" | "end">): Complaint[] {
  const verifier = new Verifier(step, layout);
  verifier.run(step.locals.length);
  return verifier.complaints;
}
