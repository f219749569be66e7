// Michaud, "A PPM-like, tag-based branch predictor", JILP 7 (2005), section 3.

/** A trace's conditional branches in order, each as twice the number of its static branch, plus 1 if taken. */
export type ControlFlow = Int32Array;

export interface GppmIdeal {
  /** m(S*): the mispredictions with room for every useful sequence. */
  mispredictions: number;
  /** |S*|: the sequences that predict otherwise than their own suffix. */
  usefulSequences: number;
  /** m(T): the mispredictions when only the `tableSize` sequences of the highest potential are kept. */
  limitedMispredictions: number;
}

/** The distinct sequences of the full length, with the outcome of their last branch. Periodic code has far fewer of them than branches. */
interface Contexts {
  /** Where each first ends. */
  end: Int32Array;
  /** How often it occurs; negative if its last branch is not taken. */
  lean: Int32Array;
}

const BEFORE_START = -1;
const HASH_BASE = 0x01000193;

function distinctContexts(steps: ControlFlow, length: number): Contexts {
  const at = (position: number): number => (position < 0 ? BEFORE_START : steps[position]);
  const same = (a: number, b: number): boolean => {
    for (let age = 0; age < length; age++) if (at(a - age) !== at(b - age)) return false;
    return true;
  };
  const slotBits = 33 - Math.clz32(steps.length);
  const slots = new Int32Array(2 ** slotBits);
  const [end, lean, hashes, successor] = [0, 0, 0, 0].map(() => new Int32Array(steps.length));
  let oldestWeight = 1;
  for (let age = 0; age < length; age++) oldestWeight = Math.imul(oldestWeight, HASH_BASE);

  let count = 0;
  let hash = 0;
  let context = 0;
  for (let position = 0; position < steps.length; position++) {
    hash = (Math.imul(hash, HASH_BASE) + steps[position] + 1 - Math.imul(at(position - length) + 1, oldestWeight)) | 0;
    // The same context followed by the same step is the same context again, with no need to compare.
    let found = successor[context] - 1;
    if (found < 0 || steps[end[found]] !== steps[position]) {
      let slot = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> (32 - slotBits);
      for (found = slots[slot] - 1; found >= 0; found = slots[slot] - 1) {
        if (hashes[found] === hash && same(end[found], position)) break;
        slot = (slot + 1) & (slots.length - 1);
      }
      if (found < 0) {
        found = count++;
        slots[slot] = count;
        end[found] = position;
        hashes[found] = hash;
      }
      if (position > 0) successor[context] = found + 1;
    }
    context = found;
    lean[context] += steps[position] & 1 ? 1 : -1;
  }
  return { end: end.subarray(0, count), lean: lean.subarray(0, count) };
}

/** A useful sequence: the mispredictions it saves, and those plus all that longer ones ending in it save. */
interface Useful {
  gain: number;
  potential: number;
}

/** Returns a function that groups a range of contexts, in place, by their step of some age, and gives each group's end. */
function splitter(steps: ControlFlow, { end, lean }: Contexts): (from: number, to: number, age: number) => number[] {
  const [keys, movedEnd, movedLean] = [0, 0, 0].map(() => new Int32Array(end.length));
  const places = new Int32Array(steps.reduce((highest, step) => Math.max(highest, step), 0) + 2);
  return (from, to, age) => {
    const found: number[] = [];
    for (let member = from; member < to; member++) {
      // The newest step is the branch to predict, so its outcome is shifted out.
      const step = end[member] < age ? BEFORE_START : steps[end[member] - age] >> (age === 0 ? 1 : 0);
      keys[member] = step - BEFORE_START;
      if (places[keys[member]]++ === 0) found.push(keys[member]);
    }
    let next = from;
    const ends = found.map((key) => {
      const size = places[key];
      places[key] = next;
      next += size;
      return next;
    });
    if (found.length > 1) {
      for (let member = from; member < to; member++) {
        const place = places[keys[member]]++;
        movedEnd[place] = end[member];
        movedLean[place] = lean[member];
      }
      for (let member = from; member < to; member++) {
        end[member] = movedEnd[member];
        lean[member] = movedLean[member];
      }
    }
    for (const key of found) places[key] = 0;
    return ends;
  };
}

/** Walks the tree of sequences, in which a child is its parent with one older step in front. */
function usefulSequences(steps: ControlFlow, contexts: Contexts, length: number) {
  const split = splitter(steps, contexts);
  const useful: Useful[] = [];
  let profileLean = 0;

  function visitChildren(from: number, to: number, size: number, prediction: number): number {
    let saved = 0;
    let start = from;
    for (const end of split(from, to, size)) {
      saved += visit(start, end, size + 1, prediction);
      start = end;
    }
    return saved;
  }

  /** Returns what the sequence and all below it save. `inherited` is its suffix's prediction: 1, -1 or none. */
  function visit(from: number, to: number, size: number, inherited: number): number {
    let sum = 0;
    let magnitude = 0;
    for (let member = from; member < to; member++) {
      sum += contexts.lean[member];
      magnitude += Math.abs(contexts.lean[member]);
    }
    // The paper leaves ties open. Taken reproduces its counts of useful sequences.
    const prediction = sum >= 0 ? 1 : -1;
    if (size === 1) profileLean += Math.abs(sum);
    const sequence = { gain: prediction === -inherited ? Math.abs(sum) : 0, potential: 0 };
    // Listed before its extensions, so that a stable sort never keeps one of those without it.
    if (prediction === -inherited) useful.push(sequence);
    const undecided = magnitude > Math.abs(sum) && size < length;
    sequence.potential = sequence.gain + (undecided ? visitChildren(from, to, size, prediction) : 0);
    return sequence.potential;
  }

  visitChildren(0, contexts.end.length, 0, 0);
  return { useful, profileMispredictions: (steps.length - profileLean) / 2 };
}

/** Predicts each branch from the path of up to `length` branches that ends in it, knowing the whole trace. */
export function gppmIdeal(flow: ControlFlow, length: number, tableSize: number): GppmIdeal {
  const { useful, profileMispredictions } = usefulSequences(flow, distinctContexts(flow, length), length);
  const left = (kept: Useful[]): number => kept.reduce((rest, { gain }) => rest - gain, profileMispredictions);
  useful.sort((a, b) => b.potential - a.potential);
  return {
    mispredictions: left(useful),
    usefulSequences: useful.length,
    limitedMispredictions: left(useful.slice(0, tableSize)),
  };
}
