import { type Access, forEachStatement, type Operand, originOf, type Statement, Variable } from "../ir.js";

/** Computes each value once: `update` reuses the indices of `predict`, and a load reuses the store before it. */
export function shareCommonValues(step: Statement[], scratchEnd: number): void {
  const numbers = new Map<unknown, number>();
  const replacements = new Map<Variable, Operand>();
  const available = new Map<string, Operand>();
  /** When each region of memory was last stored to. */
  const versions = new Map<number, number>();
  const loaded = new Set<Variable>();
  const reloaded = new Set<Variable>();
  let stores = 0;

  /** Reading state again, and one operation on it, costs less than keeping it at hand. Longer work is still shared. */
  const isCheapToRepeat = (statement: Statement, earlier: Variable): boolean => {
    if (statement.kind === "compute")
      return statement.operands.every((operand) => typeof operand === "number" || reloaded.has(operand));
    const { base } = statement.kind === "load" ? statement.access : { base: undefined };
    return typeof base === "number" && (base >= scratchEnd || loaded.has(earlier));
  };

  const numberOf = (item: unknown): number => numbers.get(item) ?? numbers.set(item, numbers.size).size - 1;
  const text = (value: number | undefined): string => (Object.is(value, -0) ? "-0" : String(value));
  const nameOf = (operand: Operand): string =>
    operand instanceof Variable ? `v${numberOf(originOf(operand))}` : text(operand);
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
      case "report":
        statement.operands = statement.operands.map(current);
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
        if (earlier instanceof Variable && isCheapToRepeat(statement, earlier)) {
          statement.target.sameAs = originOf(earlier) as Variable;
          if (statement.kind === "load") reloaded.add(statement.target);
        } else {
          replacements.set(statement.target, earlier);
          // The warnings still ask for its range.
          if (earlier instanceof Variable) statement.target.sameAs = earlier;
          continue;
        }
      }
      body[kept++] = statement;
      if (key === undefined || earlier !== undefined) continue;
      if (statement.kind === "load") loaded.add(statement.target);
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
