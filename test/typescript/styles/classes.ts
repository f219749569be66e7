import { type Branch, type Counters, definePredictor, type Register, type State } from "cbp-harness/sdk";

abstract class Component {
  readonly #counters: Counters;

  constructor(state: State, name: string) {
    this.#counters = state.counters(name, { entries: 2 ** 12, bits: 2 });
  }

  protected abstract hash(pc: number): number;

  private index(pc: number) {
    return (this.hash(pc) >>> 0) % this.#counters.entries;
  }

  vote(pc: number) {
    return this.#counters.taken(this.index(pc));
  }

  learn(pc: number, taken: boolean) {
    this.#counters.train(this.index(pc), taken);
  }
}

class ByAddress extends Component {
  protected hash(pc: number) {
    return pc >> 2;
  }
}

class ByHistory extends ByAddress {
  constructor(
    state: State,
    private readonly history: Register,
  ) {
    super(state, "global");
  }

  protected override hash(pc: number) {
    return super.hash(pc) ^ this.history.get();
  }
}

class Tournament {
  private history: Register;
  private players: Component[];
  private chooser: Component;

  constructor(state: State) {
    this.history = state.register("history", { bits: 12 });
    this.players = [new ByAddress(state, "bimodal"), new ByHistory(state, this.history)];
    this.chooser = new ByAddress(state, "chooser");
  }

  predict({ pc }: Branch) {
    return this.players[this.chooser.vote(pc) ? 1 : 0].vote(pc);
  }

  update({ pc }: Branch, taken: boolean) {
    const [bimodal, global] = this.players.map((player) => player.vote(pc));
    if (bimodal !== global) this.chooser.learn(pc, global === taken);
    for (const player of this.players) player.learn(pc, taken);
    this.history.set((this.history.get() << 1) | +taken);
  }
}

export default definePredictor((state) => new Tournament(state));
