import { InputError } from "../../support/errors.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../block.js";
import type { BranchSink, FormatFacts } from "../trace.js";
import type { Format } from "./format.js";
import { asPlainText, plainHead } from "./text/encoding.js";
import { Line } from "./text/lines.js";
import { AddressParser } from "./text/values.js";

const SECTIONS = ["BT9_SPA_TRACE_FORMAT", "BT9_NODES", "BT9_EDGES", "BT9_EDGE_SEQUENCE", "EOF"];
const [HEADER, NODES, EDGES, SEQUENCE, END] = SECTIONS.keys();
/** The tables stay in memory. The largest championship trace needs a small fraction of this. */
const MAX_ID = 4_000_000;
/** Flags of the placeholders before the first branch and after the last. */
const PLACEHOLDER = -1;

/** One word from each group makes a class, such as JMP+DIR+CND. */
const CLASS_WORDS: Record<string, number>[] = [
  { JMP: 0, CALL, RET: RETURN | INDIRECT },
  { DIR: 0, IND: INDIRECT },
  { UCD: 0, CND: CONDITIONAL },
];

interface Branch {
  pc: number;
  pcHigh: number;
  target: number;
  fallthrough: number;
  flags: number;
}

function flagsOfNode(line: Line): number {
  let words: string[] = [];
  for (let column = 6; column < line.count; column++) {
    if (line.field(column) === "class:") words = line.field(column + 1).split("+");
  }
  return CLASS_WORDS.reduce((flags, group, place) => {
    const word = words.find((candidate) => Object.hasOwn(group, candidate));
    if (word !== undefined) return flags | group[word];
    if (place === 1 && flags & RETURN) return flags;
    throw line.error(`needs a class with ${Object.keys(group).join(" or ")}`);
  }, 0);
}

class Decoder {
  private readonly numbers = new AddressParser(10);
  private readonly counts = new Map<string, number>();
  private readonly nodes: (Branch | undefined)[] = [];
  private readonly edges: (Branch | undefined)[] = [];
  private readonly sink: BranchSink;
  private section = HEADER - 1;
  private steps = 0;

  constructor(sink: BranchSink) {
    this.sink = sink;
  }

  read(line: Line): void {
    if (line.count === 0) return;
    if (this.section === SEQUENCE && line.count === 1 && this.numbers.parse(line, 0)) this.step(line);
    else this.readDefinition(line);
  }

  private readDefinition(line: Line): void {
    const word = line.field(0);
    if (word === SECTIONS[this.section + 1]) this.section++;
    else if (this.section === HEADER) this.readHeader(line);
    else if (this.section === NODES && word === "NODE") this.readNode(line);
    else if (this.section === EDGES && word === "EDGE") this.readEdge(line);
    else throw line.error("does not belong at this place in a BT9 trace");
  }

  finish(): FormatFacts {
    const stated = this.counts.get("branch_instruction_count:");
    // The kit accepts a file without EOF. So do we, where the header's count shows that nothing is missing.
    if (this.section < END && (this.section < SEQUENCE || stated === undefined))
      throw new InputError("it is cut short before its EOF line");
    if (stated !== undefined && this.steps !== stated && (this.section < END || this.steps < stated - 1)) {
      throw new InputError(`it is cut short: its sequence has ${this.steps} entries, and its header says ${stated}`);
    }
    // An untaken edge's target may be 0.
    return { instructions: this.counts.get("total_instruction_count:") || null, concealment: { target: true } };
  }

  private step(line: Line): void {
    const branch = this.edges[this.numbers.value[0]];
    if (branch === undefined) throw line.error("names an edge that is not defined");
    this.steps++;
    if (branch.flags !== PLACEHOLDER)
      this.sink.add(branch.pc, branch.target, branch.fallthrough, branch.flags, branch.pcHigh);
  }

  private readHeader(line: Line): void {
    if (!/^(total|branch)_instruction_count:$/.test(line.field(0)) || line.count === 1) return;
    const count = Number(line.field(1));
    if (!Number.isSafeInteger(count) || count < 0) throw line.error("should give a count");
    this.counts.set(line.field(0), count);
  }

  private readNode(line: Line): void {
    const [id, size, pc] = [this.id(line, 1), this.number(line, 5), this.number(line, 2)];
    const pcHigh = this.numbers.value[1];
    const flags = id === 0 || size === 0 ? PLACEHOLDER : flagsOfNode(line);
    this.nodes[id] = { pc, pcHigh, target: 0, fallthrough: (pc + size) | 0, flags };
  }

  private readEdge(line: Line): void {
    const node = this.nodes[this.id(line, 2)];
    if (!node) throw line.error("leaves a node that is not defined");
    const outcome = line.field(4);
    if (outcome !== "T" && outcome !== "N") throw line.error("should have T or N in column 5");
    const flags = node.flags | (outcome === "T" ? TAKEN : 0);
    this.edges[this.id(line, 1)] = { ...node, target: this.number(line, 5), flags };
  }

  private number(line: Line, column: number): number {
    if (column < line.count && this.numbers.parse(line, column)) return this.numbers.value[0];
    throw line.error(`should have a number in column ${column + 1}`);
  }

  private id(line: Line, column: number): number {
    const id = this.number(line, column);
    if (id < 0 || id > MAX_ID) throw line.error(`has an id over the limit of ${MAX_ID}`);
    return id;
  }
}

/** The 2016 championship: a graph of branches as text, then the walk through it. */
export const bt9: Format = {
  recognises(content) {
    return plainHead(content.head.subarray(0, 128)).toString("latin1").trimStart().startsWith(SECTIONS[HEADER]);
  },
  async read(content, sink) {
    const decoder = new Decoder(sink);
    await new Line("space").scanAll(asPlainText(content), (line) => decoder.read(line));
    return decoder.finish();
  },
};
