/** A copy with one more item, and without the oldest if that makes too many. It has no spare capacity. */
export function appended<T>(items: readonly T[], item: T, maxLength = Number.POSITIVE_INFINITY): T[] {
  const keptCount = Math.min(items.length, maxLength - 1);
  const copy = new Array<T>(keptCount + 1);
  for (let index = 0; index < keptCount; index++) copy[index] = items[items.length - keptCount + index] as T;
  copy[keptCount] = item;
  return copy;
}
