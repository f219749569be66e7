import type { Declaration } from "../program/declarations.js";
import type { Layout } from "../program/layout.js";
import { CALL, CONDITIONAL, INDIRECT, RETURN, TAKEN } from "../traces/block.js";
import type { Access, Operand, Pack, Statement } from "./ir.js";
import { bodiesOf } from "./ir.js";

const FLAG_NAMES: Record<number, string> = {
  [TAKEN]: "taken",
  [CONDITIONAL]: "conditional",
  [INDIRECT]: "indirect",
  [CALL]: "call",
  [RETURN]: "return",
};
const INFIX = /^\W+$/;

/** The step as text, a statement to a line. Once ranges are known, each new value's stands in a comment. */
export function printStep(step: Statement[], declarations: readonly Declaration[], { addresses }: Layout): string {
  const names = new Map<object, string>();
  const nameOf = (item: object, prefix: string): string =>
    names.get(item) ?? (names.set(item, prefix + names.size).get(item) as string);
  const show = (operand: Operand): string => (typeof operand === "number" ? String(operand) : nameOf(operand, "v"));
  const place = ({ base, index }: Access): string =>
    `${typeof base === "number" ? (declarations[addresses.indexOf(base)]?.name ?? "marks") : `at(${show(base)})`}[${show(index)}]`;

  function pack(item: Pack): string {
    if (item.kind === "load") return `<${item.accesses.map(place).join(" ")}>`;
    if (item.kind !== "operation")
      return `<${item.lanes.map(show).join(" ")}>${"shift" in item && item.shift ? ` >>> ${item.shift}` : ""}`;
    return `${item.name}(${[...item.inputs.map(pack), ...(item.count === undefined ? [] : [item.count])].join(", ")})`;
  }

  function head(statement: Statement): string {
    switch (statement.kind) {
      case "input":
        return `input ${typeof statement.input === "object" ? FLAG_NAMES[statement.input.flag] : statement.input}`;
      case "compute": {
        const operands = statement.operands.map(show);
        return INFIX.test(statement.operator)
          ? operands.join(` ${statement.operator} `)
          : `${statement.operator}(${operands.join(", ")})`;
      }
      case "lookup":
        return `[${statement.table.map((entry) => entry ?? "_").join(" ")}][${show(statement.selector)}]`;
      case "check":
        return `check ${show(statement.index)} < ${show(statement.size)}`;
      case "load":
        return `load ${place(statement.access)}`;
      case "store":
        return `store ${place(statement.access)} = ${show(statement.value)}`;
      case "move":
        return show(statement.source);
      case "if":
        return `if ${show(statement.condition)}`;
      case "block":
        return `block ${nameOf(statement.label, "b")}`;
      case "jump":
        return `leave ${nameOf(statement.label, "b")}`;
      case "loop":
        return `loop ${statement.carried.map(({ variable, initial }) => `${show(variable)} = ${show(initial)}`).join(", ")}`;
      case "fault":
        return "fault";
      case "report":
        return `report ${statement.what} ${statement.operands.map(show).join(" ")}`;
      case "score":
        return `score ${show(statement.prediction)}`;
      case "packedStore":
        return `store <${statement.accesses.map(place).join(" ")}> = ${pack(statement.pack)}`;
      case "packedSum":
        return `sum ${statement.packs.map((part) => pack(part.pack)).join(", ")}`;
    }
  }

  function lines(statement: Statement): string[] {
    const indented = (body: Statement[]): string[] => body.flatMap(lines).map((line) => `  ${line}`);
    if (statement.kind === "jump") return [...statement.moves.flatMap(lines), head(statement)];
    if ("target" in statement) {
      const line = `${show(statement.target)} = ${head(statement)}`;
      const { range } = statement.target;
      return [range ? `${line}  // ${range.least}..${range.most}` : line];
    }
    const first = head(statement).trimEnd();
    const [body = [], alternate = []] = bodiesOf(statement).map(indented);
    const next =
      statement.kind === "loop"
        ? statement.carried.map((item) => `  next ${show(item.variable)} = ${show(item.next)}`)
        : [];
    return [first, ...body, ...next, ...(alternate.length > 0 ? ["else", ...alternate] : [])];
  }

  return step.flatMap(lines).join("\n");
}
