/** The items that no other matches in both storage and score while beating in one, from the smallest up. */
export function paretoFront<Item extends { bits: number; score: number }>(items: readonly Item[]): Item[] {
  const front: Item[] = [];
  for (const item of items.toSorted((a, b) => a.bits - b.bits || a.score - b.score)) {
    const last = front.at(-1);
    if (!last || item.score < last.score || (item.score === last.score && item.bits === last.bits)) front.push(item);
  }
  return front;
}
