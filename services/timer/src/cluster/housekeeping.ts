import { type Database, RetentionStore } from "@belfry/store";
import { RETENTION_SLACK, retain } from "../partition/retain.js";
import type { Namespaces } from "./namespaces.js";
import type { Hosted, PartitionHost } from "./partition-host.js";
import type { Chore } from "./repeat.js";
import { UnusedQueues } from "./unused-queues.js";

const EXPIRY_EVERY_MS = 1000;
/** Covers the time between a namespace's use and the note of it, on any replica. */
const EXPIRY_GRACE_MS = 2 * EXPIRY_EVERY_MS;
const MAX_RETENTION_EVERY_MS = 600_000;
/** An unused queue goes after this long, or after the retention time if that is shorter. */
const UNUSED_QUEUE_MS = 60_000;
const UNUSED_QUEUE_LOOKS = 4;

export interface HousekeepingOptions {
  readonly database: Database;
  readonly host: PartitionHost;
  readonly namespaces: Namespaces;
  readonly retentionMs: number;
  readonly signal: AbortSignal;
}

/** The chores that keep the database from growing without end. */
export function housekeeping({
  database,
  host,
  namespaces,
  retentionMs,
  signal,
}: HousekeepingOptions): Chore[] {
  const { catalog } = namespaces;

  async function expireNamespaces(): Promise<void> {
    for (const { partition, namespace } of host.hosted)
      if (partition.deliveries.workerCount > 0) namespaces.noteUsed(namespace);
    await catalog.touch(namespaces.takeUsed());
    for (const namespace of await catalog.abandoned(EXPIRY_GRACE_MS)) await host.delete(namespace);
  }

  /** One partition's failure does not hold up the others. */
  async function inEach(run: (hosted: Hosted) => Promise<void>): Promise<void> {
    const failures: unknown[] = [];
    for (const hosted of host.hosted)
      await run(hosted).catch((error: unknown) => hosted.partition.ended.aborted || failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  const unusedQueues = new UnusedQueues(UNUSED_QUEUE_LOOKS);

  return [
    { name: "expiring namespaces", everyMs: EXPIRY_EVERY_MS, run: expireNamespaces },
    { name: "purging deleted namespaces", everyMs: EXPIRY_EVERY_MS, run: () => catalog.purge(signal) },
    {
      name: "retention",
      everyMs: Math.min(MAX_RETENTION_EVERY_MS, retentionMs * RETENTION_SLACK),
      run: () =>
        inEach(({ partition, info }) =>
          retain(partition, new RetentionStore(database.reads, info.id), retentionMs),
        ),
    },
    {
      name: "dropping unused queues",
      everyMs: Math.min(UNUSED_QUEUE_MS, retentionMs) / UNUSED_QUEUE_LOOKS,
      run: () => inEach(({ partition }) => unusedQueues.look(partition)),
    },
  ];
}
