import type { Queue as QueueRecord } from "@belfry/engine";
import { type Init, type Queue, toDuration } from "@belfry/protocol";
import { type Database, QueueQueries } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import type { WorkingSet } from "../partition/window/working-set.js";
import { fromPostgres } from "./from-postgres.js";
import { showBreaker, showRate } from "./show/show-policy.js";

/** The queues that `select` picks, with their counts. Postgres is asked only about those with a backlog. */
export async function describeQueues(
  database: Database,
  { partition, info }: Hosted,
  select: (set: WorkingSet) => readonly QueueRecord[],
): Promise<Init<Queue>[]> {
  const { nowMs, queues } = await partition.read((set, { nowMs }) => ({
    nowMs,
    queues: select(set).map((record) => ({
      record,
      counts: { ...set.tallies.of(record.id) },
      mayHaveBacklog: !hasNothingDue(set, record.id, nowMs),
    })),
  }));
  const behind = queues.filter((queue) => queue.mayHaveBacklog).map((queue) => queue.record.id);
  if (behind.length > 0) await partition.flush();
  const backlogs =
    behind.length > 0
      ? await fromPostgres(new QueueQueries(database.reads, info.id).backlogs(behind, nowMs))
      : [];

  const backlogOf = new Map(backlogs.map((backlog) => [backlog.queue, backlog]));
  return queues.map(({ record, counts }) => {
    const { count = 0, oldestDueMs = null } = backlogOf.get(record.id) ?? {};
    return {
      queue: record.id,
      paused: record.paused,
      concurrencyLimit: record.concurrencyLimit,
      rateLimit: record.bucket && showRate(record.bucket),
      circuitBreaker: record.breaker && showBreaker(record.breaker),
      breakerState: record.breaker?.state,
      timerCount: counts.timers,
      dueCount: count,
      runningCount: counts.running,
      deadLetterCount: counts.dead,
      oldestDueAge: oldestDueMs === null ? undefined : toDuration(nowMs - oldestDueMs),
      workerCount: partition.deliveries.subscriptions.count(record.id),
    };
  });
}

/** False also while the heap cannot tell. */
export function hasNothingDue(set: WorkingSet, queue: string, nowMs: number): boolean {
  if (!set.get("queue", queue)) return true;
  const lane = set.lanes.of(queue);
  return lane.isHeadKnown && (lane.head === undefined || lane.head.dueMs > nowMs);
}
