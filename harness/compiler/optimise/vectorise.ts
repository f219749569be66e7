import {
  type Access,
  bodiesOf,
  forEachStatement,
  type Operand,
  type Pack,
  type Range,
  type Statement,
  type StatementOf,
  Variable,
} from "../ir.js";
import { addressOf, areAdjacent, type Definitions, INT16, Packer } from "./packs.js";
import { between, INT32, within } from "./ranges.js";

const LANE_COUNTS = [8, 4];
/** How far an access may be moved, in statements. It bounds the search for conflicts. */
const MAX_DISTANCE = 1500;

type Term = { operand: Operand; range: Range };

/**
 * Offers `take` runs of 8 items, or else 4, that no accepted run has covered. Packs that fill lanes one by one get
 * the second turn, since such a run has often only started one item too early.
 */
function forEachRun<Item>(items: Item[], take: (run: Item[], mayGather: boolean) => boolean): void {
  const taken = new Set<Item>();
  for (const mayGather of [false, true]) {
    for (let start = 0; start < items.length; start++) {
      for (const count of LANE_COUNTS) {
        const run = items.slice(start, start + count);
        if (run.length < count || run.some((item) => taken.has(item)) || !take(run, mayGather)) continue;
        for (const item of run) taken.add(item);
      }
    }
  }
}

/** A stretch of statements with no control flow. A pack runs where its last statement stood. */
class Stretch {
  readonly #statements: Statement[];
  readonly #definitions: Definitions;
  readonly #positions: Map<Statement, number>;
  readonly #replacements = new Map<Statement, Statement[]>();

  constructor(statements: Statement[], definitions: Definitions) {
    this.#statements = statements;
    this.#definitions = definitions;
    this.#positions = new Map(statements.map((statement, position) => [statement, position]));
  }

  #mayOverlap(a: Access, b: Access): boolean {
    if (!a.regions.some((region) => b.regions.includes(region))) return false;
    const [first, second] = [addressOf(a, this.#definitions), addressOf(b, this.#definitions)];
    return !first || !second || first.root !== second.root || first.offset === second.offset;
  }

  /** Whether an access can be put off until `end`. A load may pass the `own` stores, which its pack makes after it. */
  #mayDelay(moved: StatementOf<"load" | "store">, end: number, own: Statement[] = []): boolean {
    const start = this.#positions.get(moved);
    if (start === undefined || end - start > MAX_DISTANCE) return false;
    return !this.#statements.slice(start + 1, end + 1).some((other) => {
      if (!("access" in other) || (moved.kind === "load" && (other.kind === "load" || own.includes(other))))
        return false;
      return this.#mayOverlap(moved.access, other.access);
    });
  }

  #packStores(stores: StatementOf<"store">[], mayGather: boolean): boolean {
    const accesses = stores.map(({ access }) => access);
    if (!areAdjacent(accesses, this.#definitions)) return false;
    const end = Math.max(...stores.map((store) => this.#positions.get(store) as number));
    const packer = new Packer(this.#definitions, (load) => this.#mayDelay(load, end, stores));
    const pack = packer.pack(stores.map(({ value }) => value));
    if (!packer.pays(mayGather) || !stores.every((store) => this.#mayDelay(store, end))) return false;
    for (const store of stores) this.#replacements.set(store, []);
    this.#replacements.set(this.#statements[end], [{ kind: "packedStore", accesses, pack }]);
    return true;
  }

  /** The terms of a chain of additions, whose links are added to `links`. */
  #termsOf(root: StatementOf<"compute">, links: Set<Statement>): Term[] {
    const terms: Term[] = [];
    for (
      let link: Statement | undefined = root, range = root.target.range as Range, operand: Operand = root.target;
      ;
    ) {
      const isLink: boolean =
        link?.kind === "compute" &&
        this.#positions.has(link) &&
        !links.has(link) &&
        within(link.target.range as Range, INT32) &&
        (link.known ?? []).every((known) => within(known, INT32)) &&
        (link.operator === "+" || (link.operator === "|" && link.operands[1] === 0));
      if (!isLink) return [{ operand, range }, ...terms.reverse()];
      const { operands, known = [] } = link as StatementOf<"compute">;
      links.add(link as Statement);
      if (operands[1] !== 0) terms.push({ operand: operands[1], range: known[1] });
      [operand, range] = [operands[0], known[0]];
      link = this.#definitions.get(operand);
    }
  }

  #packSum(root: StatementOf<"compute">, links: Set<Statement>): void {
    const terms = this.#termsOf(root, links);
    const bound = terms.reduce((sum, { range }) => sum + Math.max(-range.least, range.most), 0);
    if (bound > INT32.most) return;
    const end = this.#positions.get(root) as number;
    const packs: { pack: Pack; lanes: number }[] = [];
    const rest = new Set(terms);
    forEachRun(terms, (run) => {
      if (!run.every(({ range }) => within(range, INT16))) return false;
      const packer = new Packer(this.#definitions, (load) => this.#mayDelay(load, end));
      const pack = packer.pack(run.map(({ operand }) => operand));
      if (!packer.pays(false)) return false;
      for (const term of run) rest.delete(term);
      return packs.push({ pack, lanes: run.length }) > 0;
    });
    if (packs.length === 0) return;

    const range = between(-bound, bound);
    const partial = (): Variable => Object.assign(new Variable(), { range });
    let total = partial();
    const statements: Statement[] = [{ kind: "packedSum", target: total, packs }];
    for (const term of rest) {
      const operands = [total, term.operand];
      total = partial();
      statements.push({ kind: "compute", target: total, operator: "+", operands, known: [range, term.range] });
    }
    this.#replacements.set(root, [...statements, { ...root, operator: "copy", operands: [total], known: [range] }]);
  }

  vectorised(): Statement[] {
    const byRoot = new Map<unknown, { store: StatementOf<"store">; offset: number }[]>();
    for (const store of this.#statements) {
      const address = store.kind === "store" && addressOf(store.access, this.#definitions);
      if (!address) continue;
      if (!byRoot.has(address.root)) byRoot.set(address.root, []);
      byRoot.get(address.root)?.push({ store, offset: address.offset });
    }
    for (const group of byRoot.values()) {
      // A place may be stored to several times: its first store goes with its neighbours' first, and so on.
      const rounds: (typeof group)[] = [];
      const seen = new Map<number, number>();
      for (const item of group) {
        const round = seen.get(item.offset) ?? 0;
        seen.set(item.offset, round + 1);
        rounds[round] ??= [];
        rounds[round].push(item);
      }
      for (const round of rounds) {
        const stores = round.sort((a, b) => a.offset - b.offset).map(({ store }) => store);
        forEachRun(stores, (run, mayGather) => this.#packStores(run, mayGather));
      }
    }
    const links = new Set<Statement>();
    for (const statement of this.#statements.toReversed()) {
      if (statement.kind === "compute" && statement.operator === "+" && !links.has(statement))
        this.#packSum(statement, links);
    }
    return this.#statements.flatMap((statement) => this.#replacements.get(statement) ?? [statement]);
  }
}

/** Does like work on neighbouring entries, such as a row of weights or a set of folds, in vectors of 16-bit lanes. */
export function vectorise(step: Statement[]): void {
  const definitions = new Map<Operand, Statement>();
  const merged = new Set<Variable>();
  forEachStatement(step, (statement) => {
    if (!("target" in statement)) return;
    const { target, known } = statement;
    if (definitions.has(target)) merged.add(target);
    // Where an `if` became a select, one move is left, and it is a plain copy.
    definitions.set(
      target,
      statement.kind === "move"
        ? { kind: "compute", target, operator: "copy", operands: [statement.source], known }
        : statement,
    );
  });
  for (const variable of merged) definitions.delete(variable);
  const visit = (body: Statement[]): void => {
    let stretch: Statement[] = [];
    const flush = (): void => {
      for (const statement of new Stretch(stretch, definitions).vectorised()) body.push(statement);
      stretch = [];
    };
    for (const statement of body.splice(0)) {
      const bodies = bodiesOf(statement);
      if (bodies.length === 0) stretch.push(statement);
      else {
        flush();
        bodies.forEach(visit);
        body.push(statement);
      }
    }
    flush();
  };
  visit(step);
}
