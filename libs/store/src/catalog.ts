import { type RawBuilder, sql } from "kysely";
import type { Database } from "./database.js";
import { DERIVED_TABLES, PROJECTIONS } from "./projections/projections.js";
import { MAX_DELETED_BYTES } from "./retention-store.js";

export interface NewNamespace {
  readonly name: string;
  readonly partitionCount: number;
  /** Set if its clock is virtual. */
  readonly virtual: { readonly startMs: number; readonly expireAfterMs: number } | null;
  readonly requestId: string;
}

export interface NamespaceInfo extends NewNamespace {
  /** Tells it from an earlier namespace of the same name. */
  readonly id: number;
  readonly createdMs: number;
  readonly partitions: readonly PartitionInfo[];
}

export interface PartitionInfo {
  readonly id: number;
  readonly index: number;
  /** Random, so that firing ids are unique beyond this database. */
  readonly tag: string;
}

const PURGE_BATCH_ROWS = 10_000;
/** What gives a row its size, where that is not its `record`. */
const LARGE_COLUMNS: Readonly<Record<string, string>> = {
  log: "events",
  inbox: "payload",
  inbox_rejects: "payload",
  checkpoints: "''",
  queue_counts: "''",
};

/** The namespaces and their partitions. */
export class Catalog {
  constructor(private readonly database: Database) {}

  /** Undefined if the name is taken, unless it was taken by this very request. */
  async create({
    name,
    partitionCount,
    virtual,
    requestId,
  }: NewNamespace): Promise<NamespaceInfo | undefined> {
    const session = this.database.loop;
    const created = await session.rows(sql`
      with created as (
        insert into ${session.table("namespaces")} (name, partition_count, virtual_start_ms, expire_after_ms, request_id)
        values (${name}, ${partitionCount}, ${virtual?.startMs ?? null}, ${virtual?.expireAfterMs ?? null}, ${requestId})
        on conflict (name) do nothing returning id, partition_count
      )
      insert into ${session.table("partitions")} (namespace_id, index)
      select id, generate_series(0, partition_count - 1) from created returning id`);
    const found = await this.find(name);
    if (created.length > 0) return found;
    if (!requestId || found?.requestId !== requestId) return undefined;
    // The first try may have been given up while it waited for the standby. A write waits for all that came before it.
    await this.touch([found.id]);
    return found;
  }

  async find(name: string): Promise<NamespaceInfo | undefined> {
    return (await this.#select(sql`name = ${name}`, 1))[0];
  }

  async findByPartition(partitionId: number): Promise<NamespaceInfo | undefined> {
    const partitions = this.database.loop.table("partitions");
    return (
      await this.#select(sql`id = (select namespace_id from ${partitions} where id = ${partitionId})`, 1)
    )[0];
  }

  list(afterName: string, limit: number): Promise<NamespaceInfo[]> {
    return this.#select(sql`name > ${afterName}`, limit);
  }

  /** The ids of those that were paused at their last checkpoint. */
  async findPaused(namespaces: readonly NamespaceInfo[]): Promise<Set<number>> {
    const session = this.database.reads;
    const rows = await session.rows(sql<{ id: number; record: Buffer }>`
      select namespace_id as id, record from ${session.table("partitions")} as partition
      join ${session.table("settings")} on partition_id = partition.id
      where index = 0 and namespace_id = any(${namespaces.map(({ id }) => id)}::int[])`);
    return new Set(rows.filter((row) => PROJECTIONS.settings.decode(row.record).paused).map((row) => row.id));
  }

  /** Frees the name and fences the owners, at once. `purge` removes the data. */
  async delete(namespaceId: number): Promise<void> {
    const session = this.database.loop;
    await session.rows(sql`
      with deleted as (update ${session.table("namespaces")} set name = null where id = ${namespaceId} returning id)
      update ${session.table("partitions")} set owner = null, epoch = epoch + 1 where namespace_id = (select id from deleted)`);
  }

  /** Notes that these virtual namespaces are in use. */
  async touch(namespaceIds: readonly number[]): Promise<void> {
    if (namespaceIds.length === 0) return;
    await this.database.reads.db
      .updateTable("namespaces")
      .set({ used_at: sql`now()` })
      .where("id", "in", namespaceIds)
      .execute();
  }

  /** Some of the virtual namespaces that have been unused for their expiry time, and `graceMs` more. */
  abandoned(graceMs: number): Promise<NamespaceInfo[]> {
    return this.#select(
      sql`used_at + (expire_after_ms + ${graceMs}) * interval '1 millisecond' < now()`,
      100,
    );
  }

  /** Removes the rows of deleted namespaces, in short statements. Any replica may, at any time. */
  async purge(signal: AbortSignal): Promise<void> {
    const session = this.database.reads;
    const deleted = await session.db
      .selectFrom("namespaces")
      .innerJoin("partitions", "partitions.namespace_id", "namespaces.id")
      .where("name", "is", null)
      .select(["namespaces.id as namespaceId", "partitions.id as partitionId"])
      .execute();
    if (deleted.length === 0) return;

    const partitionIds = deleted.map((row) => row.partitionId);
    for (const name of ["log", "inbox", "inbox_rejects", ...DERIVED_TABLES]) {
      const bytes = sql`coalesce(length(${sql.raw(LARGE_COLUMNS[name] ?? "record")}), 0)`;
      const some = sql`
        select place from (
          select ctid as place, sum(${bytes}) over (rows unbounded preceding) - ${bytes} as bytes_before
          from ${session.table(name)} where partition_id = any(${partitionIds}::int[]) limit ${PURGE_BATCH_ROWS}
        ) as batch where bytes_before < ${MAX_DELETED_BYTES}`;
      const deleteSome = sql`delete from ${session.table(name)} where ctid = any(array(${some}))`;
      do signal.throwIfAborted();
      while ((await deleteSome.execute(session.db)).numAffectedRows || (await session.rows(some)).length > 0);
    }
    const namespaceIds = deleted.map((row) => row.namespaceId);
    await session.rows(
      sql`delete from ${session.table("namespaces")} where id = any(${namespaceIds}::int[])`,
    );
  }

  #select(condition: RawBuilder<unknown>, limit: number): Promise<NamespaceInfo[]> {
    const session = this.database.loop;
    return session.rows(sql<NamespaceInfo>`
      select id, name, partition_count as "partitionCount", request_id as "requestId",
        floor(extract(epoch from created_at) * 1000)::bigint as "createdMs",
        case when virtual_start_ms is not null
          then json_build_object('startMs', virtual_start_ms, 'expireAfterMs', expire_after_ms) end as virtual,
        (select json_agg(json_build_object('id', id, 'index', index, 'tag', tag) order by index)
         from ${session.table("partitions")} where namespace_id = namespaces.id) as partitions
      from ${session.table("namespaces")} where name is not null and ${condition} order by name limit ${limit}`);
  }
}
