import { dropQueueIfDisposable, isDisposable } from "@belfry/engine";
import type { Partition } from "../partition/partition.js";

/** Lets a queue go once it has had no timers, workers, controls or events for some looks in a row. */
export class UnusedQueues {
  /** For each queue that was unused at the last look, how many looks that makes. */
  readonly #lookCounts = new WeakMap<Partition, Map<string, number>>();

  constructor(private readonly looks: number) {}

  async look(partition: Partition): Promise<void> {
    const unused = await partition.read((set) => {
      const touched = partition.activity.takeTouched();
      return set.queues().filter((queue) => !touched.has(queue.id) && isDisposable(set, queue));
    });
    const before = this.#lookCounts.get(partition);
    const counts = new Map(unused.map(({ id }) => [id, (before?.get(id) ?? 0) + 1]));
    this.#lookCounts.set(partition, counts);
    const old = [...counts.keys()].filter((name) => (counts.get(name) ?? 0) > this.looks);
    if (old.length > 0)
      await partition.submit({ rules: old.map((name) => (state) => dropQueueIfDisposable(state, name)) });
  }
}
