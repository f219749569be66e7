import { InputError } from "../../../support/errors.js";
import { type Content, parseChunks } from "../format.js";

const MAX_FIELDS = 64;
const MAX_LINE_BYTES = 1 << 16;
const SHOWN_CHARACTERS = 80;
const LINE_FEED = 10;
const RETURN = 13;
const QUOTE = 34;
const SLASH = 47;

/** Classes of bytes. */
const WORD = 0;
const SPACE = 1;
const DELIMITER = 2;
const COMMENT = 3;
const END = 4;

/** Characters that divide a line as commas do in CSV. */
export const DELIMITERS = [",", ";", "\t", "|"] as const;
/** These also occur within fields, so they are tried only when nothing else divides a line. */
export const RARE_DELIMITERS = ["_", "/", "-", "~", "@", "&", "^", "*", "!", "\\"] as const;

/** How a line divides: at one character, at white space only, or at white space and punctuation, even arrows. */
export type Separator = (typeof DELIMITERS | typeof RARE_DELIMITERS)[number] | "space" | "loose" | "arrows";

const PUNCTUATION = `,;|:=()[]{}"'`;
const ALSO_SPACES: Partial<Record<Separator, string>> = { loose: PUNCTUATION, arrows: `${PUNCTUATION}-<>` };

function classesFor(separator: Separator): Uint8Array {
  const classes = new Uint8Array(256);
  const spaces = ` \t\f\x1a${ALSO_SPACES[separator] ?? ""}`;
  for (const character of spaces) classes[character.charCodeAt(0)] = SPACE;
  if (separator.length === 1) classes[separator.charCodeAt(0)] = DELIMITER;
  classes[0x23] = COMMENT;
  classes[LINE_FEED] = END;
  classes[RETURN] = END;
  return classes;
}

/** The current line of a text, divided into fields without making a string. */
export class Line {
  bytes: Buffer = Buffer.alloc(0);
  /** Counted from 1. */
  number = 0;
  /** Fields, not counting empty ones at the end. */
  count = 0;
  /** Whether the text stopped before this line's end. */
  isUnfinished = false;
  /** How many bytes `scanAll` has been through. */
  scanned = 0;
  readonly starts = new Int32Array(MAX_FIELDS + 1);
  readonly ends = new Int32Array(MAX_FIELDS + 1);
  private readonly classes: Uint8Array;
  private readonly delimited: boolean;
  private start = 0;
  private end = 0;

  constructor(separator: Separator) {
    this.classes = classesFor(separator);
    this.delimited = separator.length === 1;
  }

  text(): string {
    return this.bytes.toString("utf8", this.start, this.end);
  }

  field(index: number): string {
    return index < this.count ? this.bytes.toString("latin1", this.starts[index], this.ends[index]) : "";
  }

  error(problem: string): InputError {
    const text = this.text();
    const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
    return new InputError(`line ${this.number} (${JSON.stringify(shown)}) ${problem}`);
  }

  /** Visits each line that ends within `bytes`, and returns where the rest begins. */
  scan(bytes: Buffer, visit: (line: Line) => void): number {
    let last = bytes.length - 1;
    // A return at the very end may be half of a CRLF.
    if (bytes[last] === RETURN) last--;
    while (last >= 0 && this.classes[bytes[last]] !== END) last--;
    this.bytes = bytes;
    let at = 0;
    while (at <= last) {
      this.start = at;
      at = this.delimited ? this.splitAtDelimiters(at) : this.splitAtSpaces(at);
      while (this.classes[bytes[at]] !== END) at++;
      this.end = at;
      this.number++;
      visit(this);
      at += bytes[at] === RETURN && bytes[at + 1] === LINE_FEED ? 2 : 1;
    }
    if (bytes.length - at > MAX_LINE_BYTES) throw new InputError(`line ${this.number + 1} is over 64 KiB long`);
    return at;
  }

  /** Visits every line of the content, the last one too if it lacks a line end. */
  async scanAll(content: Content, visit: (line: Line) => void): Promise<void> {
    const rest = await parseChunks(content.chunks(), (view, length) => {
      const used = this.scan(Buffer.from(view.buffer, 0, length), visit);
      this.scanned += used;
      return used;
    });
    this.scanned += rest.length;
    this.isUnfinished = rest.length > 0 && rest.at(-1) !== RETURN;
    if (rest.length > 0) this.scan(Buffer.concat([rest, Buffer.of(LINE_FEED)]), visit);
  }

  private splitAtSpaces(start: number): number {
    const { bytes, classes, starts, ends } = this;
    let at = start;
    let count = 0;
    for (; count < MAX_FIELDS; count++) {
      while (classes[bytes[at]] === SPACE) at++;
      if (classes[bytes[at]] !== WORD) break;
      starts[count] = at++;
      while (classes[bytes[at]] === WORD) at++;
      if (at - starts[count] === 3 && bytes[at] === 32 && this.isNotTaken(at - 3)) at += 6;
      ends[count] = at;
    }
    this.count = count;
    return at;
  }

  /** "not taken" is one field. */
  private isNotTaken(at: number): boolean {
    return (this.bytes[at] | 32) === 0x6e && this.bytes.toString("latin1", at, at + 9).toLowerCase() === "not taken";
  }

  private splitAtDelimiters(start: number): number {
    const { bytes, classes, starts, ends } = this;
    let at = start;
    this.count = 0;
    for (let index = 0; index < MAX_FIELDS; index++, at++) {
      while (classes[bytes[at]] === SPACE) at++;
      const quoted = bytes[at] === QUOTE;
      if (quoted) at++;
      const first = at;
      if (quoted && (index > 0 || classes[bytes[at]] !== COMMENT)) {
        while (bytes[at] !== QUOTE && classes[bytes[at]] !== END) at++;
      }
      while (classes[bytes[at]] <= SPACE) at++;
      let end = at;
      while (end > first && (classes[bytes[end - 1]] === SPACE || bytes[end - 1] === QUOTE)) end--;
      starts[index] = first;
      ends[index] = end;
      if (end > first) this.count = index + 1;
      if (classes[bytes[at]] !== DELIMITER) break;
    }
    return at;
  }
}

export const isComment = (line: Line): boolean =>
  line.count === 0 || (line.bytes[line.starts[0]] === SLASH && line.bytes[line.starts[0] + 1] === SLASH);
