import { type Firing, workOf } from "@belfry/engine";
import type { Subscriber } from "./subscriber.js";

/** One loss is a deploy or a broken link. From the second a firing may be what kills its workers. */
const SUSPECT_FROM_LOSSES = 2;
/** With each further loss it shares a worker with this many times fewer suspects. */
const THINNING = 4;

type Suspect = Pick<Firing, "id" | "lostCount">;

export function isSuspect({ lostCount }: Pick<Firing, "lostCount">): boolean {
  return lostCount >= SUSPECT_FROM_LOSSES;
}

/**
 * Keeps firings that have been lost again and again apart. When a worker dies, all that it ran is lost alike, and
 * would come back together until all were dead letters. Apart, the healthy ones finish and only the culprit is left.
 */
export class Quarantine {
  /**
   * By the worker's name, since a process may have many streams. For each suspect that it runs, the most that it
   * may run at a time.
   */
  readonly #running = new Map<string, Map<string, number>>();
  /** By queue, those for which no worker had a place. */
  readonly #heldBack = new Map<string, Suspect[]>();

  admits(subscriber: Subscriber, queue: string, firing: Suspect): boolean {
    const running = this.#running.get(subscriber.name);
    if (!running) return true;
    for (const most of running.values()) if (running.size >= most) return false;
    return running.size < mostBeside(subscriber, queue, firing);
  }

  /** Counts a running suspect for a worker, or with -1 no longer. */
  count(subscriber: Subscriber, firing: Firing, change: 1 | -1): void {
    const running = this.#running.get(subscriber.name) ?? new Map<string, number>();
    if (change > 0) running.set(firing.id, mostBeside(subscriber, workOf(firing).queue, firing));
    else running.delete(firing.id);
    if (running.size > 0) this.#running.set(subscriber.name, running);
    else this.#running.delete(subscriber.name);
  }

  holdBack(queue: string, { id, lostCount }: Suspect): void {
    if (!this.#heldBack.get(queue)?.push({ id, lostCount })) this.#heldBack.set(queue, [{ id, lostCount }]);
  }

  /** The id of each queue's first held firing, unless every worker of that queue would still refuse it. */
  release(workersOf: (queue: string) => readonly Subscriber[]): string[] {
    const ids: string[] = [];
    for (const [queue, held] of this.#heldBack) {
      const [workers, first] = [workersOf(queue), held[0] as Suspect];
      if (workers.length > 0 && !workers.some((worker) => this.admits(worker, queue, first))) continue;
      ids.push(first.id);
      held.shift();
      if (held.length === 0) this.#heldBack.delete(queue);
    }
    return ids;
  }
}

function mostBeside(subscriber: Subscriber, queue: string, { lostCount }: Suspect): number {
  return Math.max(
    1,
    Math.floor(subscriber.creditFor(queue) / THINNING ** (lostCount - SUSPECT_FROM_LOSSES + 1)),
  );
}
