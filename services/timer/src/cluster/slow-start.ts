import type { Holding } from "@belfry/store";

/** A new replica spends this long on its first connections and calls. */
const SETTLE_MS = 1000;

/**
 * Holds back handovers that are only for balance. A new process is slow, and a partition delivers nothing while
 * it is loaded. So a newcomer gets none at first, then one from each giver, and later as many at a time as it has.
 */
export class SlowStart {
  #firstSeenMs = new Map<string, number>();

  /** Takes every census, at a time on the steady clock. Gives those of the planned takers that need not wait. */
  admit(takers: readonly Holding[], replicas: readonly Holding[], nowMs: number): Holding[] {
    this.#firstSeenMs = new Map(replicas.map(({ id }) => [id, this.#firstSeenMs.get(id) ?? nowMs]));
    return replicas
      .filter(({ id }) => nowMs - (this.#firstSeenMs.get(id) ?? nowMs) >= SETTLE_MS)
      .flatMap((replica) =>
        takers.filter((taker) => taker === replica).slice(0, Math.max(1, replica.partitionCount)),
      );
  }
}
