import { type Block, CONDITIONAL, type Concealment, RECORD_WORDS, TAKEN } from "../block.js";

/** Past this many static branches, memory would grow with the trace, so every field counts as leaking. */
const MAX_TRACKED_BRANCHES = 1 << 20;
/** No instruction is longer, so an address further on than this is not the next instruction. */
const MAX_INSTRUCTION_BYTES = 16;
/** Honest targets can lie just ahead too, so a few such prove nothing. */
const FEWEST_TELLING_RECORDS = 10;

/** Bits of `Site.seen`. */
const SEEN_UNTAKEN = 1;
const SEEN_TAKEN = 2;
const TARGET_VARIES = 4;
const FALLTHROUGH_VARIES = 8;
const KIND_VARIES = 16;

interface Site {
  target: number;
  fallthrough: number;
  kind: number;
  seen: number;
}

/** How often something holds, among untaken and among taken records. */
type ByOutcome = [number, number];

export interface Leaks extends Concealment {
  kind: boolean;
}

const isBlank = (address: number) => address === 0 || address === -1;
const follows = (address: number, pc: number) => (address - pc) >>> 0 <= MAX_INSTRUCTION_BYTES;

/**
 * Finds the fields of conditional branches that give the outcome away, whatever a file calls its columns.
 * A field leaks if it differs at a branch that goes both ways. For branches that go one way only, it leaks if it
 * is sometimes blank, or reads like the address that ran next, or like the one that did not.
 */
export class LeakDetector {
  private readonly sites = new Map<number, Site>();
  private readonly records: ByOutcome = [0, 0];
  private readonly blankTargets: ByOutcome = [0, 0];
  private readonly blankFallthroughs: ByOutcome = [0, 0];
  private readonly targetIsFallthrough: ByOutcome = [0, 0];
  private readonly targetIsPc: ByOutcome = [0, 0];
  private readonly targetFollows: ByOutcome = [0, 0];
  private readonly fallthroughIsFar: ByOutcome = [0, 0];
  private readonly plainKind: ByOutcome = [0, 0];
  private readonly targetComesFirst: ByOutcome = [0, 0];
  private varying = 0;

  observe({ records }: Block): void {
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      const flags = records[at + 3];
      if (flags & CONDITIONAL) this.observeRecord(records[at] | 0, records[at + 1] | 0, records[at + 2] | 0, flags);
    }
  }

  /** How many conditional branches there are, if none of them goes both ways. */
  oneWaySites(): number | undefined {
    return this.varying & SEEN_TAKEN ? undefined : this.sites.size;
  }

  /** The leaking fields. `declared` adds those that the format is known to give for one outcome only. */
  leaks(declared: Partial<Concealment> = {}): Leaks {
    const plain = this.plainLeaks(declared);
    if (this.oneWaySites() === undefined || this.records.includes(0)) return plain;
    // No branch can be compared with itself, so where the addresses lie must not differ with the outcome.
    const gap = (counts: ByOutcome) => Math.abs(counts[0] / this.records[0] - counts[1] / this.records[1]);
    const swapped = gap(this.targetComesFirst) > 0.5;
    const targetTells = Math.min(...this.records) >= FEWEST_TELLING_RECORDS && gap(this.targetFollows) > 0.8;
    return {
      target: plain.target || swapped || targetTells,
      fallthrough: plain.fallthrough || swapped || gap(this.fallthroughIsFar) > 0.5,
      kind: plain.kind,
    };
  }

  /** The fields that vary, are blank, or hold the address that ran next. Version 0.1 concealed only these. */
  plainLeaks(declared: Partial<Concealment> = {}): Leaks {
    const total = (counts: ByOutcome) => counts[0] + counts[1];
    const mostly = (counts: ByOutcome, outcome: number) => counts[outcome] > 0.9 * this.records[outcome];
    const splits = (counts: ByOutcome, outcome: number) =>
      mostly(counts, outcome) && counts[1 - outcome] < 0.9 * this.records[1 - outcome];
    const leaks = (blanks: ByOutcome, ...signs: unknown[]) =>
      total(blanks) < total(this.records) && (total(blanks) > 0 || signs.some(Boolean));
    const allBlank = (blanks: ByOutcome) => total(blanks) === total(this.records);

    return {
      target:
        leaks(
          this.blankTargets,
          declared.target,
          mostly(this.targetIsFallthrough, 0),
          splits(this.targetIsPc, 0),
          allBlank(this.blankFallthroughs) && splits(this.targetFollows, 0),
        ) || (this.varying & TARGET_VARIES) !== 0,
      fallthrough:
        leaks(
          this.blankFallthroughs,
          declared.fallthrough,
          mostly(this.targetIsFallthrough, 1),
          splits(this.fallthroughIsFar, 1),
        ) || (this.varying & FALLTHROUGH_VARIES) !== 0,
      kind:
        (this.varying & KIND_VARIES) !== 0 ||
        [0, 1].some((outcome) => this.plainKind[1 - outcome] === 0 && splits(this.plainKind, outcome)),
    };
  }

  private observeRecord(pc: number, target: number, fallthrough: number, flags: number): void {
    const outcome = flags & TAKEN;
    const kind = flags & ~(TAKEN | CONDITIONAL);
    this.records[outcome]++;
    if (isBlank(target)) this.blankTargets[outcome]++;
    if (isBlank(fallthrough)) this.blankFallthroughs[outcome]++;
    if (target === fallthrough) this.targetIsFallthrough[outcome]++;
    if (target === pc) this.targetIsPc[outcome]++;
    if (follows(target, pc)) this.targetFollows[outcome]++;
    if (!follows(fallthrough, pc)) this.fallthroughIsFar[outcome]++;
    // The next instruction cannot lie beyond a target that is itself just ahead.
    const isBeyondTarget = !isBlank(fallthrough) && (fallthrough - pc) >>> 0 > (target - pc) >>> 0;
    if (target !== pc && follows(target, pc) && isBeyondTarget) this.targetComesFirst[outcome]++;
    if (kind === 0) this.plainKind[outcome]++;

    let site = this.sites.get(pc);
    if (!site) {
      site = { target, fallthrough, kind, seen: 0 };
      if (this.sites.size < MAX_TRACKED_BRANCHES) this.sites.set(pc, site);
      else this.varying |= TARGET_VARIES | FALLTHROUGH_VARIES | (kind === 0 ? 0 : KIND_VARIES);
    }
    site.seen |= outcome ? SEEN_TAKEN : SEEN_UNTAKEN;
    if (target !== site.target) site.seen |= TARGET_VARIES;
    if (fallthrough !== site.fallthrough) site.seen |= FALLTHROUGH_VARIES;
    if (kind !== site.kind) site.seen |= KIND_VARIES;
    if (site.seen & SEEN_TAKEN && site.seen & SEEN_UNTAKEN) this.varying |= site.seen;
  }
}
