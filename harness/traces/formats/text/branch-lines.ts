import { InputError } from "../../../support/errors.js";
import { parseWrittenCount } from "../../../support/numbers.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../block.js";
import type { BranchSink, FormatFacts } from "../../trace.js";
import { KindReader, NOT_A_BRANCH } from "./kinds.js";
import type { Role, TextLayout } from "./layout.js";
import { isComment, type Line } from "./lines.js";
import { isScientific } from "./rewritten-numbers.js";
import { ClosingLines } from "./surroundings.js";
import { AddressParser, isAddress, isBlank, OPCODES, UNKNOWN_WORD, YES_OR_NO } from "./values.js";

const ABSENT = -1;
const MAX_TITLES = 100;
/** A lone number this small, above many more branches, is a setting such as the bits of an index. */
const MAX_LONE_SETTING = 64;
const CONCEALED_FIELDS = /^#\s*concealed:((?:[ ,]+(?:target|fallthrough))+)[\s,]*$/i;
const NAME_COLUMNS = "name the columns with --format text:…";
const INSTRUCTION_COUNT = /^[\s"]*(?:#|\/\/)\s*instructions\s*[:=,;\t]\s*(.*?)[\s",;|]*$/i;

/** The flag that a yes-or-no column sets, and the value that sets it. */
const FLAG_COLUMNS: [Role, flag: number, when: number][] = [
  ["conditional", CONDITIONAL, 1],
  ["unconditional", CONDITIONAL, 0],
  ["call", CALL, 1],
  ["return", RETURN | INDIRECT, 1],
  ["direct", INDIRECT, 0],
  ["indirect", INDIRECT, 1],
];

/** Turns the lines of a text trace into branches. */
export class BranchLines {
  /** The lines above the first branch. */
  readonly titles: { line: number; text: string; isComment: boolean }[] = [];
  readonly closing: ClosingLines;
  branches = 0;
  private readonly layout: TextLayout;
  private readonly sink: BranchSink;
  private readonly addresses: AddressParser;
  private readonly columns: Record<"pc" | "target" | "fallthrough" | "next" | "kind" | "opcode" | "branch", number>;
  private readonly kinds: KindReader;
  private readonly takenWord: string | undefined;
  private untakenWord: string | undefined;
  private readonly outcomeColumn: number;
  private readonly takenValue: number;
  private readonly microOpColumn: number;
  private readonly flagColumns: { column: number; flag: number; when: number }[];
  private readonly defaultKind: number;
  private readonly maxFields: number;
  private instructions: number | null = null;
  private otherInstructions = 0;
  private concealed = "";

  constructor(layout: TextLayout, sink: BranchSink, takenWord?: string) {
    const { roles } = layout;
    const at = (role: Role) => roles.indexOf(role);
    this.layout = layout;
    this.sink = sink;
    this.addresses = new AddressParser(layout.base);
    const [pc, target, fallthrough, next] = [at("pc"), at("target"), at("fallthrough"), at("next")];
    this.columns = { pc, target, fallthrough, next, kind: at("kind"), opcode: at("opcode"), branch: at("branch") };
    this.kinds = new KindReader(layout.kindWords);
    this.takenWord = takenWord;
    this.closing = new ClosingLines(pc, layout.hasHeading);
    this.outcomeColumn = Math.max(at("taken"), at("not-taken"));
    this.takenValue = roles.includes("taken") ? 1 : 0;
    this.microOpColumn = at("micro-op");
    const flags = FLAG_COLUMNS.filter(([role]) => roles.includes(role));
    this.flagColumns = flags.map(([role, flag, when]) => ({ column: at(role), flag, when }));
    this.defaultKind = flags.some(([, flag]) => flag === CONDITIONAL) ? 0 : CONDITIONAL;
    this.maxFields = roles.at(-1) === "skip" ? 1 << 20 : roles.length;
  }

  read(line: Line): void {
    const isTitle = line.number < this.layout.firstLine;
    if (isTitle && this.titles.length < MAX_TITLES)
      this.titles.push({ line: line.number, text: line.text(), isComment: isComment(line) });
    if (isComment(line)) this.readComment(line);
    else if (!isTitle) this.readBelowTitles(line);
  }

  private readBelowTitles(line: Line): void {
    try {
      this.readBranch(line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const cut = line.isUnfinished ? ", and has no line end, so the file may be cut short" : "";
      this.closing.add(line, new InputError(error.message + cut));
      return;
    }
    if (this.closing.problem) throw this.closing.problem;
  }

  private readBranch(line: Line): void {
    if (line.count > this.maxFields) throw line.error(`has ${line.count} columns, not ${this.maxFields}`);
    const flags = this.microOpColumn === ABSENT ? this.flagsOf(line) : this.microOpFlagsOf(line);
    if (flags === NOT_A_BRANCH) {
      this.otherInstructions++;
      return;
    }

    const { columns } = this;
    const pc = this.address(line, columns.pc, false);
    const pcHigh = this.addresses.value[1];
    // Some tools leave the last columns out for an untaken branch. On a taken one, the line was cut.
    const optional = line.count >= this.layout.roles.length || !(flags & TAKEN) || this.layout.separator.length === 1;
    let target = this.address(line, columns.target, optional);
    let fallthrough = this.address(line, columns.fallthrough, optional);
    if (columns.next !== ABSENT) {
      const next = this.address(line, columns.next, optional);
      if (flags & TAKEN && columns.target === ABSENT) target = next;
      if (!(flags & TAKEN) && columns.fallthrough === ABSENT) fallthrough = next;
    }
    this.branches++;
    this.sink.add(pc, target, fallthrough, flags, pcHigh, this.instructionNumber());
  }

  private instructionNumber(): number | undefined {
    if (this.microOpColumn !== ABSENT) return this.instructions ?? 0;
    return this.layout.listsInstructions ? this.branches + this.otherInstructions : undefined;
  }

  finish(): FormatFacts {
    const { statedCount } = this.layout;
    const lines = this.branches + this.otherInstructions;
    const isSetting = (count: number) => count <= MAX_LONE_SETTING && count * 2 < lines;
    if (statedCount && ![this.branches, lines].includes(statedCount.count) && !isSetting(statedCount.count)) {
      const { line, count } = statedCount;
      throw new InputError(
        `line ${line} ("${count}") is neither a branch nor the count of the ${this.branches} that follow`,
      );
    }
    const { target, fallthrough, next } = this.columns;
    const fromNext = (column: number) => next !== ABSENT && column === ABSENT;
    return {
      instructions: this.instructions ?? (this.otherInstructions > 0 && this.microOpColumn === ABSENT ? lines : null),
      concealment: {
        target: fromNext(target) || /target/i.test(this.concealed),
        fallthrough: fromNext(fallthrough) || /fallthrough/i.test(this.concealed),
      },
    };
  }

  private readComment(line: Line): void {
    const text = line.text().slice(0, 200);
    this.concealed = CONCEALED_FIELDS.exec(text)?.[1] ?? this.concealed;
    const stated = INSTRUCTION_COUNT.exec(text)?.[1];
    if (stated === undefined) return;
    const count = parseWrittenCount(stated);
    if (count === undefined) throw line.error("must give a whole number of instructions");
    if ((this.instructions ?? count) !== count) throw line.error("contradicts an earlier instruction count");
    this.instructions = count;
  }

  private flagsOf(line: Line): number {
    const { kind, opcode, branch } = this.columns;
    if (branch !== ABSENT && this.known(YES_OR_NO.read(line, branch), line, branch, "0 or 1") === 0)
      return this.otherInstruction(line);
    if (this.layout.dashIsNoBranch && line.field(this.outcomeColumn) === "-") return NOT_A_BRANCH;
    if (opcode !== ABSENT)
      return this.known(OPCODES.read(line, opcode), line, opcode, "a kind of branch such as BT or NF");

    let flags = this.defaultKind;
    if (kind !== ABSENT) {
      flags = this.kinds.read(line, kind);
      if (flags === UNKNOWN_WORD) {
        const kinds = "one of conditional, jump, indirect-jump, call, indirect-call and return";
        throw line.error(`should have ${kinds} in column ${kind + 1}; to skip that column, ${NAME_COLUMNS}`);
      }
      if (flags === NOT_A_BRANCH) return this.otherInstruction(line);
    }
    const namedFlags = flags;
    for (const { column, flag, when } of this.flagColumns) {
      if (this.known(YES_OR_NO.read(line, column), line, column, "0 or 1") === when) flags |= flag;
    }
    if (this.defaultKind === CONDITIONAL && flags & ~namedFlags & (CALL | RETURN)) flags &= ~CONDITIONAL;
    for (const [column, value] of this.layout.constants) {
      if (YES_OR_NO.read(line, column) === value) continue;
      throw line.error(`is the first to change column ${column + 1}, whose meaning is unclear; ${NAME_COLUMNS}`);
    }
    const outcome = this.known(this.outcomeOf(line), line, this.outcomeColumn, "an outcome such as 1, 0, T or N");
    return outcome === this.takenValue ? flags | TAKEN : flags;
  }

  private outcomeOf(line: Line): number {
    const outcome = YES_OR_NO.read(line, this.outcomeColumn);
    if (outcome !== UNKNOWN_WORD || this.takenWord === undefined) return outcome;
    const word = line.field(this.outcomeColumn).toLowerCase();
    if (word === this.takenWord) return 1;
    this.untakenWord ||= word;
    return word !== "" && word === this.untakenWord ? 0 : UNKNOWN_WORD;
  }

  private otherInstruction(line: Line): number {
    if (this.takenValue === 1 && YES_OR_NO.read(line, this.outcomeColumn) === 1)
      throw line.error(`is taken, though it is marked as no branch; ${NAME_COLUMNS}`);
    return NOT_A_BRANCH;
  }

  private microOpFlagsOf(line: Line): number {
    const { roles } = this.layout;
    if (line.count < roles.length) throw line.error(`has ${line.count} columns, not ${roles.length}`);
    if (line.field(this.microOpColumn) === "1") this.instructions = (this.instructions ?? 0) + 1;
    if (line.field(this.outcomeColumn) === "-") return NOT_A_BRANCH;
    const taken = this.known(YES_OR_NO.read(line, this.outcomeColumn), line, this.outcomeColumn, "T, N or -");
    return taken | (line.field(roles.indexOf("flags-use")).toUpperCase() === "R" ? CONDITIONAL : 0);
  }

  private address(line: Line, column: number, optional: boolean): number {
    if (column === ABSENT) return 0;
    if (column < line.count && this.addresses.parse(line, column)) return this.addresses.value[0];
    const field = line.field(column);
    if (optional && isBlank(field)) return 0;
    if (this.addresses.parseRewritten(field)) return this.addresses.value[0];
    if (isScientific(field)) {
      throw line.error(
        `has lost the address in column ${column + 1}, which a spreadsheet took for a number; use the original file`,
      );
    }
    const hint = isAddress(field) ? " in decimal like the others (for hexadecimal, use --format text:hex)" : "";
    return this.known(UNKNOWN_WORD, line, column, `an address${hint}`);
  }

  private known(value: number, line: Line, column: number, expected: string): number {
    if (value === UNKNOWN_WORD) throw line.error(`should have ${expected} in column ${column + 1}`);
    return value;
  }
}
