import { plainText } from "./terminal.js";

export interface Progress {
  /** A `total` of 0 means unknown, and shows the label alone. */
  update(label: string, done: number, total: number): void;
  /** Prints a line that stays, above the bar. */
  note(line: string): void;
  /** Erases the bar. */
  close(): void;
}

interface Output {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

const BAR_CELLS = 20;
const REDRAW_MS = 100;
const TICK_MS = 500;
const LOG_MS = 30_000;

function clock(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/** A bar on a terminal. A log gets a line every half minute instead, so a short run writes nothing to it. */
export function createProgress(output: Output = process.stderr, now: () => number = Date.now): Progress {
  const live = output.isTTY === true && process.env.TERM !== "dumb";
  const started = now();
  let shownAt = started;
  let drawn = false;
  let latest = { label: "", fraction: Number.NaN };
  let ticker: NodeJS.Timeout | undefined;

  const erase = (): void => {
    if (drawn) output.write("\r\x1b[K");
    drawn = false;
  };
  const draw = (): void => {
    if (now() - shownAt < (live ? REDRAW_MS : LOG_MS)) return;
    shownAt = now();
    const { label, fraction } = latest;
    const percent = fraction >= 0 ? `${String(Math.floor(fraction * 100)).padStart(3)}% ` : "";
    const status = `${percent}${clock(shownAt - started)} ${plainText(label)}`;
    const bar = fraction >= 0 ? `${"█".repeat(Math.floor(fraction * BAR_CELLS)).padEnd(BAR_CELLS, "░")} ` : "";
    // A line that wraps could not be erased.
    output.write(live ? `\r${(bar + status).slice(0, (output.columns || 80) - 1)}\x1b[K` : `${status}\n`);
    drawn = live;
  };
  return {
    update(label, done, total) {
      latest = { label, fraction: total > 0 ? Math.min(1, done / total) : Number.NaN };
      // The clock runs on through a step that reports nothing, such as an audit.
      ticker ??= setInterval(draw, TICK_MS).unref();
      draw();
    },
    note(line) {
      erase();
      output.write(`${plainText(line)}\n`);
    },
    close() {
      clearInterval(ticker);
      ticker = undefined;
      erase();
    },
  };
}
