import { answerOf, KINDS, type Kind, moveHorizon, snapshotSubject } from "@belfry/engine";
import type { RetentionStore, SweptRows } from "@belfry/store";
import type { Partition } from "./partition.js";

/** A sweep waits until this share of the retention time is overdue, so that sweeps are few. */
export const RETENTION_SLACK = 1 / 8;
const SNAPSHOT_COMMIT_BYTES = 1024 * 1024;

/**
 * Drops what finished longer than `retentionMs` ago, and the log rows of that age. Whatever is kept
 * and depends on those rows is first written to the log again. It is safe to interrupt anywhere.
 */
export async function retain(
  partition: Partition,
  store: RetentionStore,
  retentionMs: number,
): Promise<void> {
  const horizon = await store.findHorizon(retentionMs, retentionMs * RETENTION_SLACK);
  if (horizon === undefined) return;
  await partition.decide((state) => moveHorizon(state, horizon));

  for (const kind of KINDS) {
    // Brings in the subjects that were born, during the last kind's sweep, of one with an old origin.
    await partition.flush();
    let afterId: string | undefined;
    do {
      partition.ended.throwIfAborted();
      const swept = await store.sweep(kind, afterId, horizon);
      await snapshot(partition, kind, swept.stale);
      afterId = swept.lastId;
    } while (afterId !== undefined);
  }
  // Verification replays up to the checkpoint, which must therefore have the snapshots.
  await partition.flush();
  await store.truncateLog(horizon, partition.ended);
}

async function snapshot(partition: Partition, kind: Kind, stale: SweptRows["stale"]): Promise<void> {
  for (let next = 0; next < stale.length; ) {
    const needs = [];
    let bytes = 0;
    for (let row = stale[next]; row && bytes < SNAPSHOT_COMMIT_BYTES; row = stale[++next]) {
      needs.push({ kind, id: row.id });
      bytes += row.bytes;
    }
    const decisions = await partition.submit({
      needs,
      bytes,
      rules: needs.map((key) => (state) => snapshotSubject(state, key)),
    });
    decisions.forEach(answerOf);
  }
}
