import { bodiesOf, type Operand, operandsOf, type Statement } from "../ir.js";

const EFFECTS: ReadonlySet<Statement["kind"]> = new Set([
  "check",
  "store",
  "packedStore",
  "jump",
  "loop",
  "fault",
  "score",
  "report",
]);

type Item = Statement | Operand;

/** The statements and variables that state, the score or a fault depends on. Only an effect that `matters` counts. */
export function liveItems(step: Statement[], matters: (effect: Statement) => boolean = () => true): Set<Item> {
  const needs = new Map<Item, Item[]>();
  const pending: Item[] = [];
  const need = (item: Item, ...items: Item[]): void => {
    const known = needs.get(item);
    if (known) known.push(...items);
    else needs.set(item, items);
  };

  function link(body: Statement[], parent?: Statement): void {
    for (const statement of body) {
      if (parent) need(statement, parent);
      if (EFFECTS.has(statement.kind) && matters(statement)) pending.push(statement);
      if ("target" in statement) need(statement.target, statement);
      if (statement.kind !== "loop") need(statement, ...operandsOf(statement));
      else for (const { variable, initial, next } of statement.carried) need(variable, initial, next);
      for (const nested of bodiesOf(statement)) link(nested, statement);
    }
  }
  link(step);

  const live = new Set<Item>();
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    if (live.has(item)) continue;
    live.add(item);
    for (const needed of needs.get(item) ?? []) pending.push(needed);
  }
  return live;
}

export function removeDeadCode(step: Statement[]): void {
  const live = liveItems(step);

  function sweep(body: Statement[]): void {
    let kept = 0;
    for (const statement of body) {
      if (!live.has(statement)) continue;
      body[kept++] = statement;
      if (statement.kind === "loop") statement.carried = statement.carried.filter(({ variable }) => live.has(variable));
      for (const nested of bodiesOf(statement)) sweep(nested);
    }
    body.length = kept;
  }
  sweep(step);
}
