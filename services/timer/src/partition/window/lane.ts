import type { Place } from "@belfry/store";
import { DueOrder, isBefore, type Ordered } from "./due-order.js";
import type { Slot } from "./slot.js";

export interface Waiter extends Ordered<Waiter> {
  readonly slot: Slot;
  readonly lane: Lane;
  readonly bytes: number;
}

/** A lane's part of the partition's memory. */
export interface Share {
  readonly count: number;
  readonly bytes: number;
}

export const START: Place = { dueMs: Number.NEGATIVE_INFINITY, sequence: 0 };
export const END: Place = { dueMs: Number.POSITIVE_INFINITY, sequence: 0 };

/**
 * The subjects that wait for one queue's workers, or for their alarms: a window onto the projection.
 *
 * Two rules make it right. The heap holds every waiting subject that is in memory, wherever it falls.
 * And every waiting subject up to the frontier is in memory. So an insert behind the frontier, a
 * change that is not yet checkpointed and a cancel during a load are no special cases: memory wins.
 */
export class Lane {
  /** How many the last page asked for. */
  pageCount = 0;
  readonly #order = new DueOrder<Waiter>();
  #frontier: Place;
  #coveredCount = 0;
  #coveredBytes = 0;

  constructor(
    /** Undefined for the lane of alarms. */
    readonly queue: string | undefined,
    frontier: Place,
  ) {
    this.#frontier = frontier;
  }

  get frontier(): Place {
    return this.#frontier;
  }

  /** The first in due order. Undefined if there is none, or if a page must come before that is known. */
  get head(): Waiter | undefined {
    return this.#coveredCount > 0 ? this.#order.first : undefined;
  }

  get isHeadKnown(): boolean {
    return this.#coveredCount > 0 || this.#frontier === END;
  }

  /** False also while that is not known. */
  get isEmpty(): boolean {
    return this.#frontier === END && this.#order.size === 0;
  }

  /** All that are in memory; or with a count, some from near the front. */
  waiters(count?: number): Waiter[] {
    return this.#order.items(count);
  }

  add(slot: Slot, dueMs: number, sequence: number): Waiter {
    const waiter = {
      dueMs,
      sequence,
      heapIndex: 0,
      earlier: undefined,
      later: undefined,
      slot,
      lane: this,
      bytes: slot.bytes,
    };
    this.#order.add(waiter);
    this.#count(waiter, 1);
    return waiter;
  }

  remove(waiter: Waiter): void {
    this.#order.remove(waiter);
    this.#count(waiter, -1);
  }

  covers(place: Place): boolean {
    return !isBefore(this.#frontier, place);
  }

  /** Whether it has run low. The next page is fetched early, so that a drain does not wait for it. */
  wantsPage(share: Share): boolean {
    if (this.#frontier === END) return false;
    return (
      this.#coveredCount === 0 ||
      (this.#coveredCount <= this.pageCount / 2 && this.#coveredBytes <= share.bytes / 2)
    );
  }

  moveFrontier(frontier: Place): void {
    const keepsCounts = this.#coveredCount === this.#order.size && !isBefore(frontier, this.#frontier);
    this.#frontier = frontier;
    if (keepsCounts) return;
    this.#coveredCount = 0;
    this.#coveredBytes = 0;
    for (const waiter of this.waiters()) this.#count(waiter, 1);
  }

  /** If it has outgrown its share, draws the frontier back and gives the waiters that are left beyond it. */
  trim(share: Share): Waiter[] {
    const fits = this.#coveredCount <= 2 * share.count && this.#coveredBytes <= 2 * share.bytes;
    if (fits || this.#coveredCount === 1) return [];
    const covered = this.waiters()
      .filter((waiter) => this.covers(waiter))
      .sort((a, b) => (isBefore(a, b) ? -1 : 1));
    let kept = 0;
    for (let bytes = 0; kept < Math.min(share.count, covered.length) && bytes < share.bytes; kept++) {
      bytes += (covered[kept] as Waiter).bytes;
    }
    const { dueMs, sequence } = covered[kept - 1] as Waiter;
    this.moveFrontier({ dueMs, sequence });
    return covered.slice(kept);
  }

  #count(waiter: Waiter, sign: 1 | -1): void {
    if (!this.covers(waiter)) return;
    this.#coveredCount += sign;
    this.#coveredBytes += sign * waiter.bytes;
  }
}
