/** The models with which a CBP-1 trace predicts its own branches; a record stores only where they are wrong. */

export class DirectionModel {
  private readonly counters = new Uint8Array(1 << 14).fill(2);
  private history = 0;

  /** The true outcome, given whether the model is wrong. Trains the model. */
  resolve(pc: number, wrong: boolean): boolean {
    const index = (pc ^ this.history) & 0x3fff;
    const counter = this.counters[index];
    const taken = counter >= 2 !== wrong;
    this.counters[index] = taken ? Math.min(counter + 1, 3) : Math.max(counter - 1, 0);
    this.history = (this.history >> 1) | (taken ? 0x2000 : 0);
    return taken;
  }
}

export class ReturnStack {
  private readonly ring = new Int32Array(128);
  private position = 0;

  top(): number {
    return this.ring[this.position];
  }

  push(address: number): void {
    this.position = (this.position + 1) & 127;
    this.ring[this.position] = address;
  }

  pop(): void {
    this.position = (this.position - 1) & 127;
  }
}

function mix(history: number): number {
  const bytes = (history & 255) ^ (((history >>> 8) & 255) << 2) ^ (((history >>> 16) & 255) << 4);
  return (bytes ^ ((history >>> 24) << 6)) & 1023;
}

export class IndirectModel {
  private readonly tags = new Int32Array(1024);
  private readonly histories = new Int32Array(1024);
  private readonly destinations = new Int32Array(1024);

  predict(pc: number): number {
    const home = pc & 1023;
    return this.destinations[this.tags[home] === pc >>> 10 ? home ^ mix(this.histories[home]) : home];
  }

  train(pc: number, target: number): void {
    const { tags, histories, destinations } = this;
    const home = pc & 1023;
    const byPath = home ^ mix(histories[home]);
    if (tags[home] === pc >>> 10) {
      destinations[byPath] = target;
      histories[home] = (histories[home] << 8) | (target & 255);
      return;
    }
    tags[home] = pc >>> 10;
    histories[home] = Math.imul(target & 255, 0x01010101);
    destinations[home] = destinations[byPath];
    destinations[home ^ mix(histories[home])] = target;
  }
}
