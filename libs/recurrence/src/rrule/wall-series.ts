import { spend } from "../budget.js";
import { DAY_MS } from "../calendar.js";
import { expandRule } from "./expand-rule.js";
import type { Expansion } from "./expansion.js";
import type { RuleParts } from "./rule-parts.js";
import { countBefore, type TimeList } from "./time-list.js";

/** A rule's wall times from its start, as many as COUNT allows. It knows nothing of zones. */
export class WallSeries {
  readonly #expansion: Expansion;
  readonly #startMs: number;
  readonly #count: number | undefined;
  /** How far the count has got, so that the next firing need not count from the start again. */
  #tally: { readonly beforeMs: number; readonly count: number };

  constructor(parts: RuleParts, startWallMs: number) {
    this.#expansion = expandRule(parts, startWallMs);
    this.#startMs = startWallMs;
    this.#count = parts.count;
    this.#tally = { beforeMs: startWallMs, count: 0 };
  }

  /** The first wall time from `fromWallMs` through `limitWallMs`. */
  next(fromWallMs: number, limitWallMs: number): number | undefined {
    spend(50);
    const fromMs = Math.max(fromWallMs, this.#startMs);
    for (const batch of this.#batches(fromMs, limitWallMs)) {
      const index = countBefore(batch, fromMs);
      if (index === batch.length) continue;
      const wallMs = batch.at(index);
      return wallMs <= limitWallMs && this.#isWithinCount(wallMs) ? wallMs : undefined;
    }
    return undefined;
  }

  #isWithinCount(wallMs: number): boolean {
    const tally = this.#tally;
    if (this.#count === undefined || wallMs <= tally.beforeMs) return true;

    const left = this.#count - tally.count;
    const cycleMs = this.#expansion.cycleDays * DAY_MS;
    const cycles = Math.floor((wallMs - tally.beforeMs) / cycleMs);
    let fromMs = tally.beforeMs;
    let passed = 0;
    if (cycles > 0) {
      passed = cycles * this.#countBetween(fromMs, fromMs + cycleMs, left);
      fromMs += cycles * cycleMs;
    }
    passed += this.#countBetween(fromMs, wallMs, left - passed);
    if (passed >= left) return false;
    this.#tally = { beforeMs: wallMs, count: tally.count + passed };
    return true;
  }

  /** Counts from `fromMs` to before `toMs`, but may stop once it has `enough`. */
  #countBetween(fromMs: number, toMs: number, enough: number): number {
    let count = 0;
    for (const batch of this.#batches(fromMs, toMs)) {
      spend(50);
      count += countBefore(batch, toMs) - countBefore(batch, fromMs);
      if (count >= enough) break;
    }
    return count;
  }

  #batches(fromMs: number, toMs: number): Iterable<TimeList> {
    return this.#expansion.batches(Math.floor(fromMs / DAY_MS), Math.floor(toMs / DAY_MS));
  }
}
