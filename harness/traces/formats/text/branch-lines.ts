import { InputError } from "../../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../../block.js";
import type { BranchSink, FormatFacts } from "../../trace.js";
import type { Role, TextLayout } from "./layout.js";
import type { Line } from "./lines.js";
import { AddressParser, isAddress, isBlank, KINDS, OPCODES, UNKNOWN, YES_OR_NO } from "./values.js";

const ABSENT = -1;
const NOT_A_BRANCH = -1;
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

export const isComment = (line: Line): boolean =>
  line.count === 0 || (line.bytes[line.starts[0]] === 0x2f && line.bytes[line.starts[0] + 1] === 0x2f);

/** Turns the lines of a text trace into branches. */
export class BranchLines {
  private readonly layout: TextLayout;
  private readonly sink: BranchSink;
  private readonly addresses: AddressParser;
  private readonly columns: Record<"pc" | "target" | "fallthrough" | "next" | "kind" | "opcode", number>;
  private readonly outcomeColumn: number;
  private readonly takenValue: number;
  private readonly microOpColumn: number;
  private readonly flagColumns: { column: number; flag: number; when: number }[];
  private readonly defaultKind: number;
  private readonly maxFields: number;
  private instructions: number | null = null;
  private branches = 0;

  constructor(layout: TextLayout, sink: BranchSink) {
    const { roles } = layout;
    const at = (role: Role) => roles.indexOf(role);
    this.layout = layout;
    this.sink = sink;
    this.addresses = new AddressParser(layout.base);
    const [pc, target, fallthrough, next] = [at("pc"), at("target"), at("fallthrough"), at("next")];
    this.columns = { pc, target, fallthrough, next, kind: at("kind"), opcode: at("opcode") };
    this.outcomeColumn = Math.max(at("taken"), at("not-taken"));
    this.takenValue = roles.includes("taken") ? 1 : 0;
    this.microOpColumn = at("micro-op");
    const flags = FLAG_COLUMNS.filter(([role]) => roles.includes(role));
    this.flagColumns = flags.map(([role, flag, when]) => ({ column: at(role), flag, when }));
    this.defaultKind = flags.some(([, flag]) => flag === CONDITIONAL) ? 0 : CONDITIONAL;
    this.maxFields = roles.at(-1) === "skip" ? 1 << 20 : roles.length;
  }

  read(line: Line): void {
    if (isComment(line)) this.readComment(line);
    else if (line.number >= this.layout.firstLine) this.readBranch(line);
  }

  private readBranch(line: Line): void {
    if (line.count > this.maxFields) throw line.error(`has ${line.count} columns, not ${this.maxFields}`);
    const flags = this.microOpColumn === ABSENT ? this.flagsOf(line) : this.microOpFlagsOf(line);
    if (flags === NOT_A_BRANCH) return;

    const { columns } = this;
    const pc = this.address(line, columns.pc, false);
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
    this.sink.add(pc, target, fallthrough, flags);
  }

  finish(): FormatFacts {
    const { statedCount } = this.layout;
    if (statedCount && statedCount.count !== this.branches) {
      const { line, count } = statedCount;
      throw new InputError(
        `line ${line} ("${count}") is neither a branch nor the count of the ${this.branches} that follow`,
      );
    }
    const { target, fallthrough, next } = this.columns;
    const fromNext = (column: number) => next !== ABSENT && column === ABSENT;
    return {
      instructions: this.instructions,
      concealment: { target: fromNext(target), fallthrough: fromNext(fallthrough) },
    };
  }

  private readComment(line: Line): void {
    const stated = INSTRUCTION_COUNT.exec(line.text().slice(0, 200))?.[1];
    if (stated === undefined) return;
    if (!/^(\d{1,15}|\d{1,3}([,_' .]\d{3}){1,4})$/.test(stated))
      throw line.error("must give a whole number of instructions");
    const count = Number(stated.replace(/\D/g, ""));
    if ((this.instructions ?? count) !== count) throw line.error("contradicts an earlier instruction count");
    this.instructions = count;
  }

  private flagsOf(line: Line): number {
    const { kind, opcode } = this.columns;
    if (opcode !== ABSENT)
      return this.known(OPCODES.read(line, opcode), line, opcode, "a kind of branch such as BT or NF");

    let flags = this.defaultKind;
    if (kind !== ABSENT) {
      const kinds = "one of conditional, jump, indirect-jump, call, indirect-call and return";
      flags = this.known(KINDS.read(line, kind), line, kind, kinds);
    }
    for (const { column, flag, when } of this.flagColumns) {
      if (this.known(YES_OR_NO.read(line, column), line, column, "0 or 1") === when) flags |= flag;
    }
    if (this.defaultKind === CONDITIONAL && flags & (CALL | RETURN)) flags &= ~CONDITIONAL;
    for (const [column, value] of this.layout.constants) {
      if (YES_OR_NO.read(line, column) === value) continue;
      throw line.error(
        `is the first to change column ${column + 1}, whose meaning is unclear; name the columns with --format text:…`,
      );
    }
    const outcome = this.known(
      YES_OR_NO.read(line, this.outcomeColumn),
      line,
      this.outcomeColumn,
      "an outcome such as 1, 0, T or N",
    );
    return outcome === this.takenValue ? flags | TAKEN : flags;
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
    const hint = isAddress(field) ? " in decimal like the others (for hexadecimal, use --format text:hex)" : "";
    return this.known(UNKNOWN, line, column, `an address${hint}`);
  }

  private known(value: number, line: Line, column: number, expected: string): number {
    if (value === UNKNOWN) throw line.error(`should have ${expected} in column ${column + 1}`);
    return value;
  }
}
