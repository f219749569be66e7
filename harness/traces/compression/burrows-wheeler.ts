export const MAX_BLOCK_BYTES = 900_000;

const LANES = 16;
/** Every 1,024th row, counted from the origin, starts a segment. */
const SPACING_BITS = 10;
const SPACING_MASK = (1 << SPACING_BITS) - 1;
const MAX_SEGMENTS = (MAX_BLOCK_BYTES >> SPACING_BITS) + 1;

/**
 * Inverts bzip2's block sort. The text is a chain through a 3.6 MB table, where each step would wait for a cache
 * miss. So the chain is cut into segments, sixteen are followed at once, and they are joined afterwards.
 */
export class BlockUnsorter {
  /** Each holds a byte, and above it the row of the byte that follows. */
  private readonly links = new Int32Array(MAX_BLOCK_BYTES);
  private readonly lanes = new Uint8Array(LANES * MAX_BLOCK_BYTES);
  /** For each segment: where its bytes lie in `lanes`, and the segment that follows. */
  private readonly starts = new Int32Array(MAX_SEGMENTS);
  private readonly ends = new Int32Array(MAX_SEGMENTS);
  private readonly successors = new Int32Array(MAX_SEGMENTS);

  /** Replaces the last column of the sorted rotations by the text. `counts` has each byte's count, and is used up. */
  unsort(block: Uint8Array, counts: Int32Array, origin: number): void {
    this.link(block, counts);
    this.followSegments(block.length, origin & SPACING_MASK);
    // A text that repeats itself exactly is a short cycle, which this goes round as often as needed.
    for (let at = 0, segment = origin >> SPACING_BITS; at < block.length; segment = this.successors[segment]) {
      const bytes = this.lanes.subarray(this.starts[segment], this.ends[segment]).subarray(0, block.length - at);
      block.set(bytes, at);
      at += bytes.length;
    }
  }

  private link(block: Uint8Array, counts: Int32Array): void {
    const { links } = this;
    for (let byte = 0, start = 0; byte < 256; byte++) {
      const count = counts[byte];
      counts[byte] = start;
      start += count;
    }
    for (let row = 0; row < block.length; ) {
      const byte = block[row];
      let at = counts[byte];
      do links[at++] = (row++ << 8) | byte;
      while (row < block.length && block[row] === byte);
      counts[byte] = at;
    }
  }

  private followSegments(length: number, phase: number): void {
    const { links, lanes, starts, ends, successors } = this;
    const total = ((length - 1 - phase) >> SPACING_BITS) + 1;
    let active = Math.min(LANES, total);
    let unstarted = active;
    const segments = Int32Array.from({ length: LANES }, (_, lane) => lane);
    const rows = segments.map((segment) => (segment << SPACING_BITS) | phase);
    const positions = segments.map((lane) => lane * MAX_BLOCK_BYTES);
    starts.set(positions);

    while (active > 0) {
      for (let lane = 0; lane < active; lane++) {
        const link = links[rows[lane]];
        lanes[positions[lane]++] = link;
        rows[lane] = link >> 8;
        if (((link >> 8) & SPACING_MASK) !== phase) continue;
        ends[segments[lane]] = positions[lane];
        successors[segments[lane]] = link >> (8 + SPACING_BITS);
        if (unstarted < total) {
          starts[unstarted] = positions[lane];
          rows[lane] = (unstarted << SPACING_BITS) | phase;
          segments[lane] = unstarted++;
        } else {
          active--;
          segments[lane] = segments[active];
          rows[lane] = rows[active];
          positions[lane] = positions[active];
        }
      }
    }
  }
}
