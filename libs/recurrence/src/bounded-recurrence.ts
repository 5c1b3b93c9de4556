import { spend } from "./budget.js";
import type { Recurrence } from "./recurrence.js";
import type { Rule } from "./rule.js";

/** A rule cut down to what lies between a start and an end, both inclusive, and is not excluded. */
export class BoundedRecurrence implements Recurrence {
  constructor(
    readonly rule: Rule,
    readonly startMs: number,
    readonly endMs: number,
    readonly excludedMs?: ReadonlySet<number>,
  ) {}

  next(afterMs: number): number | undefined {
    const { rule, startMs, endMs, excludedMs } = this;
    if (afterMs >= endMs) return undefined;
    spend(50);
    let nextMs = rule.next(Math.max(Math.floor(afterMs), startMs - 1), endMs);
    while (nextMs !== undefined && excludedMs?.has(nextMs)) nextMs = rule.next(nextMs, endMs);
    return nextMs !== undefined && nextMs <= endMs ? nextMs : undefined;
  }
}
