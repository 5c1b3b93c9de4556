import { type Database, type Leases, PostgresPartitionStore } from "@belfry/store";

/** Loading this many partitions at once uses all of the loops' connections. */
const LOADS_AT_ONCE = 3;
const PAGE = { after: undefined, maxCount: 64, maxBytes: 64 * 1024 };
/** An epoch that no partition has, so that nothing could be written. */
const NO_EPOCH = -1;

/**
 * Reads as a load does, from a partition that another replica serves. A cold process with no connections takes some
 * tenths of a second over its first load, which would otherwise fall in a handover, while nothing is delivered.
 */
export async function warmUp(database: Database, leases: Leases): Promise<void> {
  const busy = (await leases.census("")).replicas.find(({ partitionCount }) => partitionCount > 0);
  const partition = busy && (await leases.partitionsOf(busy.id)).at(-1);
  if (!partition) return;
  const store = new PostgresPartitionStore(database.loop, partition.id, NO_EPOCH);
  const read = async (): Promise<void> => {
    const { position, counts } = await store.readCheckpoint();
    const pages = [undefined, counts[0]?.queue].map((queue) => store.readPage({ ...PAGE, queue }));
    const [, ...found] = await Promise.all([store.readLog(position), ...pages]);
    await store.load(found.flatMap(({ entries }) => entries));
  };
  await Promise.all(Array.from({ length: LOADS_AT_ONCE }, read));
}
