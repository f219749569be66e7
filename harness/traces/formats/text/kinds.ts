import { CALL, CONDITIONAL, INDIRECT, RETURN } from "../../block.js";
import type { Line } from "./lines.js";
import { hashWord, UNKNOWN_WORD } from "./values.js";

/** Meanings beside a record's flags. */
export const NOT_A_BRANCH = 32;
/** A word such as "branch", which is conditional in one tool's terms and unconditional in another's. */
export const SOME_BRANCH = 64;

/** Of x86, Arm, RISC-V and MIPS. */
const MNEMONICS: [RegExp, number][] = [
  [/^(c\.)?b\.?(eq|ne|[lg][te]|c[cs]|h[is]|l[os]|mi|pl|v[cs]|n?z)[zul]?(\.[nw])?$|^[ct]bn?z$|^bc1[tf]$/, CONDITIONAL],
  [/^jn?([abgl]e?|[ceosz]|p[eo]?)$|^j[er]?cxz$|^jcc$|^loopn?[ez]$/, CONDITIONAL],
  [/^((c\.)?j|jmpq|bra)$/, 0],
  [/^((c\.)?jr|bx)$/, INDIRECT],
  [/^((c\.)?jal|bl|bal|[bj]sr|callq)$/, CALL],
  [/^((c\.)?jalr|bl[rx])$/, CALL | INDIRECT],
  [/^(ret[qnf]|rts)$/, RETURN | INDIRECT],
  [/^b$/, SOME_BRANCH],
];

const OTHER_INSTRUCTIONS =
  /^(optype|op)?((no|non|not|nota)(branch|br|cf|control)|none|op|nop|(slow|int)?alu|fp|mem|load|store)(instclass)?$/;

/** Simulators build their names from the same few parts: DirectCond, BRANCH_INDIRECT_CALL, JMP+DIR+CND. */
const PARTS =
  /un(conditional|cond)|ucd|conditional|cond|cnd|cbr|indirect|indir|ind|ibr|i?call|return|ret|i?ju?mp|direct|dir|branch|br|optype|instclass|instr|type|ctrl|control|cf|imm|reg|rel|near|far/g;

function meaningOfName(name: string): number {
  if (OTHER_INSTRUCTIONS.test(name)) return NOT_A_BRANCH;
  const parts = name.match(PARTS) ?? [];
  if (name === "" || parts.join("") !== name) return UNKNOWN_WORD;
  const has = (pattern: RegExp) => parts.some((part) => pattern.test(part));
  const flags =
    (has(/^(cond|cnd|cbr)/) ? CONDITIONAL : 0) |
    (has(/^(ind|ibr|icall|ij)/) || (has(/^reg/) && has(/mp$|call/)) ? INDIRECT : 0) |
    (has(/call/) ? CALL : 0) |
    (has(/^ret/) ? RETURN | INDIRECT : 0);
  if (flags !== 0 || has(/^u|mp$/)) return flags;
  return has(/^(br|dir)/) ? SOME_BRANCH : UNKNOWN_WORD;
}

/** The flags that a simulator's name for a kind of branch stands for. */
export const kindOfName = (word: string): number => meaningOfName(word.toLowerCase().replace(/[-_+. /]/g, ""));

/** The flags that a kind's name or a mnemonic stands for. */
export function kindOfWord(word: string): number {
  const lower = word.toLowerCase();
  return MNEMONICS.find(([pattern]) => pattern.test(lower))?.[1] ?? kindOfName(lower);
}

/** What one file's words mean, where the words alone do not tell. */
export interface KindWords {
  /** In lower case. */
  conditional: Set<string>;
  /** The flags for any other word that only says "branch". */
  someBranch: number;
}

/** Reads a column of kinds, working out each word once. */
export class KindReader {
  private readonly known = new Map<number, number>();
  private readonly words: KindWords;

  constructor(words: KindWords = { conditional: new Set(), someBranch: CONDITIONAL }) {
    this.words = words;
  }

  read(line: Line, column: number): number {
    if (column >= line.count) return UNKNOWN_WORD;
    const hash = hashWord(line.bytes, line.starts[column], line.ends[column]);
    let flags = this.known.get(hash);
    if (flags === undefined) {
      const word = line.field(column).toLowerCase();
      flags = this.words.conditional.has(word) ? CONDITIONAL : kindOfWord(word);
      if (flags === SOME_BRANCH) flags = this.words.someBranch;
      this.known.set(hash, flags);
    }
    return flags;
  }
}
