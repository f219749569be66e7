/** Tells what a text that cannot be read as a trace is likely to be. */
import { plainHead } from "./encoding.js";
import { statesResult } from "./surroundings.js";

const EXAMINED_BYTES = 1 << 15;
const FEWEST_LINES = 5;
const ADDRESS =
  /(?<![\da-z.])(0x[\da-f]+|(?=[a-f]*\d)[\da-f]{4,16}|\d[a-f][\da-f]|\d\d[a-f]|[01]{17,64})(?![\da-f]|\.\d)/i;

function firstLines(head: Buffer): string[] {
  const lines = plainHead(head.subarray(0, EXAMINED_BYTES))
    .toString("latin1")
    .split(/[\r\n]+/);
  return lines.map((line) => line.slice(0, 300).trim()).filter((line) => line !== "" && !/^(#|\/\/)/.test(line));
}

/** Whether most lines hold an address, or nothing but an outcome. */
export function resemblesTrace(head: Buffer): boolean {
  const lines = firstLines(head);
  const found = lines.flatMap((line) => ADDRESS.exec(line)?.[0] ?? /^(nt|[tn01])$/i.exec(line)?.[0] ?? []);
  if (found.length < FEWEST_LINES || found.length < 0.8 * lines.length) return false;
  // A short table of counts has long numbers too, but they do not recur as branches do.
  return found.length >= 200 || /[a-fx]/i.test(found.join("")) || new Set(found).size < found.length / 4;
}

/** Whether the lines are an index that counts up and a small value, as when a simulator prints its counters. */
export function isCounterListing(head: Buffer): boolean {
  const lines = firstLines(head);
  const indexes = lines.flatMap((line) => /^(0|[1-9]\d*)[\s,:;]+-?\d{1,3}$/.exec(line)?.[1] ?? []).map(Number);
  const inOrder = indexes.filter((index, place) => index === 0 || index === indexes[place - 1] + 1);
  return (
    indexes[0] === 0 && indexes[3] === 3 && inOrder.length >= 0.9 * indexes.length && indexes.length * 2 > lines.length
  );
}

export function isSimulatorReport(head: Buffer): boolean {
  return isCounterListing(head) || firstLines(head).slice(0, 50).some(statesResult);
}
