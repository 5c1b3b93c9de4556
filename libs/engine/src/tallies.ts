import type { Kind, Subjects } from "./state.js";
import { SUBJECTS, type Tally } from "./subjects.js";

export type QueueCounts = { readonly queue: string } & Readonly<Record<Tally["count"], number>>;

type Counter = { -readonly [K in keyof QueueCounts]: QueueCounts[K] };

/**
 * Each queue's counts. They follow from the records and are in no event, so they come out right
 * however a replay arrives at those records.
 */
export class Tallies {
  readonly #counts = new Map<string, Counter>();
  readonly #changed = new Set<Counter>();

  constructor(stored: readonly QueueCounts[] = []) {
    for (const counts of stored) this.#counts.set(counts.queue, { ...counts });
  }

  of(queue: string): QueueCounts {
    return this.#counts.get(queue) ?? { queue, timers: 0, running: 0, dead: 0 };
  }

  total(count: Tally["count"]): number {
    let total = 0;
    for (const counts of this.#counts.values()) total += counts[count];
    return total;
  }

  /** Takes note that a subject went from one record to another. */
  track<K extends Kind>(kind: K, before: Subjects[K] | undefined, after: Subjects[K] | undefined): void {
    const from = before && SUBJECTS[kind].tallyOf(before);
    const to = after && SUBJECTS[kind].tallyOf(after);
    if (from?.queue === to?.queue && from?.count === to?.count) return;
    if (from) this.#add(from, -1);
    if (to) this.#add(to, 1);
  }

  /** Copies of the counts that have changed since the last call. */
  takeChanged(): QueueCounts[] {
    const changed = [...this.#changed].map((counts) => ({ ...counts }));
    for (const { queue, timers, running, dead } of changed)
      if (timers + running + dead === 0) this.#counts.delete(queue);
    this.#changed.clear();
    return changed;
  }

  #add({ queue, count }: Tally, amount: number): void {
    let counts = this.#counts.get(queue);
    if (!counts) {
      counts = { ...this.of(queue) };
      this.#counts.set(queue, counts);
    }
    counts[count] += amount;
    this.#changed.add(counts);
  }
}
