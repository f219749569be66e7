import { type Access, forEachStatement, type Operand, type Statement, Variable } from "../ir.js";

/** Computes each value once: `update` reuses the indices of `predict`, and a load reuses the store before it. */
export function shareCommonValues(step: Statement[]): void {
  const numbers = new Map<unknown, number>();
  const replacements = new Map<Variable, Operand>();
  const available = new Map<string, Operand>();
  /** When each region of memory was last stored to. */
  const versions = new Map<number, number>();
  let stores = 0;

  const numberOf = (item: unknown): number => numbers.get(item) ?? numbers.set(item, numbers.size).size - 1;
  const text = (value: number | undefined): string => (Object.is(value, -0) ? "-0" : String(value));
  const nameOf = (operand: Operand): string => (operand instanceof Variable ? `v${numberOf(operand)}` : text(operand));
  const current = (operand: Operand): Operand =>
    operand instanceof Variable ? (replacements.get(operand) ?? operand) : operand;
  const resolved = (access: Access): Access => ({
    ...access,
    base: current(access.base),
    index: current(access.index),
  });
  const placeOf = ({ base, index, regions }: Access): string => {
    const version = regions.reduce((latest, region) => Math.max(latest, versions.get(region) ?? 0), 0);
    return `load ${nameOf(base)} ${nameOf(index)} ${version}`;
  };
  const invalidate = (statement: Statement): void => {
    if (statement.kind !== "store") return;
    stores++;
    for (const region of statement.access.regions) versions.set(region, stores);
  };

  /** Rewrites the operands, and returns a key that is equal for statements of equal value. */
  function rewrite(statement: Statement): string | undefined {
    switch (statement.kind) {
      case "input":
        return JSON.stringify(statement.input);
      case "compute":
        statement.operands = statement.operands.map(current);
        return `${statement.operator} ${statement.operands.map(nameOf)}`;
      case "lookup":
        statement.selector = current(statement.selector);
        return `lookup ${nameOf(statement.selector)} ${numberOf(statement.table.map(text).join())}`;
      case "check":
        Object.assign(statement, {
          index: current(statement.index),
          size: current(statement.size),
          base: current(statement.base),
        });
        return `check ${nameOf(statement.index)} ${nameOf(statement.size)}`;
      case "load":
        statement.access = resolved(statement.access);
        return placeOf(statement.access);
      case "store":
        Object.assign(statement, { access: resolved(statement.access), value: current(statement.value) });
        invalidate(statement);
        return placeOf(statement.access);
      case "move":
        statement.source = current(statement.source);
        break;
      case "score":
        statement.prediction = current(statement.prediction);
        break;
      case "if":
        statement.condition = current(statement.condition);
        visit(statement.consequent);
        visit(statement.alternate);
        break;
      case "block":
        visit(statement.body);
        break;
      case "jump":
        visit(statement.moves);
        break;
      case "loop":
        forEachStatement(statement.body, invalidate);
        visit(statement.body);
        for (const carried of statement.carried) {
          Object.assign(carried, { initial: current(carried.initial), next: current(carried.next) });
        }
    }
    return undefined;
  }

  function visit(body: Statement[]): void {
    const added: string[] = [];
    let kept = 0;
    for (const statement of body) {
      const key = rewrite(statement);
      const earlier = key === undefined ? undefined : available.get(key);
      if (earlier !== undefined && "target" in statement) {
        replacements.set(statement.target, earlier);
        continue;
      }
      body[kept++] = statement;
      if (key === undefined) continue;
      added.push(key);
      if (statement.kind === "store") available.set(key, statement.value);
      else if ("target" in statement) available.set(key, statement.target);
    }
    body.length = kept;
    // What one path computed is not there on the others.
    for (const key of added) available.delete(key);
  }

  visit(step);
}
