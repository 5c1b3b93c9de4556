import { type RawBuilder, sql } from "kysely";
import type { Database } from "./database.js";
import { FORMAT } from "./format.js";

export interface Replica {
  /** New at each start of a process. */
  readonly id: string;
  readonly address: string;
}

export interface Holding extends Replica {
  readonly isDraining: boolean;
  readonly partitionCount: number;
}

export interface PartitionClaim {
  readonly id: number;
  /** False once Postgres has restarted or failed over: its owner may then remember writes that it lacks. */
  readonly isCurrent: boolean;
}

export interface Census {
  readonly replicas: readonly Holding[];
  readonly unownedCount: number;
}

/**
 * One lease for each running replica, under which it owns partitions. Renewing writes one row
 * however many partitions there are, and never the rows that appends lock.
 *
 * A lease is lost only when another replica deletes its expired row. So a renewal that finds the row
 * proves, however late it comes, that nothing was taken over.
 */
export class Leases {
  constructor(private readonly database: Database) {}

  /** Answers with Postgres's time, as `renew` does. */
  async register({ id, address }: Replica, secretHash: string, leaseMs: number): Promise<number> {
    const row = await this.database.leases.db
      .insertInto("replicas")
      .values({ id, address, secret_hash: secretHash, expires_at: expiry(leaseMs), reads_format: FORMAT })
      .returning(NOW_MS.as("nowMs"))
      .executeTakeFirstOrThrow();
    return row.nowMs;
  }

  /** Answers with Postgres's time in milliseconds, or undefined if the lease is lost. */
  async renew(replicaId: string, leaseMs: number): Promise<number | undefined> {
    const row = await this.database.leases.db
      .updateTable("replicas")
      .set({ expires_at: expiry(leaseMs) })
      .where("id", "=", replicaId)
      .returning(NOW_MS.as("nowMs"))
      .executeTakeFirst();
    return row?.nowMs;
  }

  /** Gives up a lease, and with it all of its partitions. */
  async resign(replicaId: string): Promise<void> {
    await this.database.leases.db.deleteFrom("replicas").where("id", "=", replicaId).execute();
  }

  /** Asks the others to hand this replica nothing more. */
  async drain(replicaId: string): Promise<void> {
    await this.database.loop.db
      .updateTable("replicas")
      .set({ is_draining: true })
      .where("id", "=", replicaId)
      .execute();
  }

  /** Ends the other replicas' expired leases, and counts what each that is left holds. One statement, since it runs often. */
  async census(replicaId: string): Promise<Census> {
    const session = this.database.loop;
    const [row] = await session.rows(sql<Census>`
      with revoked as (
        delete from ${session.table("replicas")} where id != ${replicaId} and expires_at < now() returning id
      ), live as (
        select * from ${session.table("replicas")} where id not in (select id from revoked)
      ), counts as (
        select owner, count(*) from (${this.#partitions}) as partitions group by owner
      )
      select
        (select coalesce(json_agg(json_build_object(
           'id', id, 'address', address, 'isDraining', is_draining, 'partitionCount', coalesce(count, 0))), '[]')
         from live left join counts on owner = id) as replicas,
        (select coalesce(sum(count), 0)::bigint from counts where not exists (select from live where id = owner)) as "unownedCount"`);
    return row as Census;
  }

  /** A replica's partitions; or without one, those that no lease covers. */
  async partitionsOf(replicaId: string | undefined): Promise<PartitionClaim[]> {
    const session = this.database.loop;
    const held = replicaId
      ? sql`owner = ${replicaId}`
      : sql`not exists (select from ${session.table("replicas")} as replica where replica.id = owner)`;
    return session.rows(sql<PartitionClaim>`
      select id, coalesce(claimed_on = pg_postmaster_start_time(), false) as "isCurrent"
      from (${this.#partitions}) as partitions where ${held} order by id`);
  }

  ownerOf(partitionId: number): Promise<Replica | undefined> {
    return this.database.loop.db
      .selectFrom("partitions")
      .innerJoin("replicas", "replicas.id", "partitions.owner")
      .select(["replicas.id", "address"])
      .where("partitions.id", "=", partitionId)
      .executeTakeFirst();
  }

  /** Names a partition's next owner, who then claims it. Nobody else can, so it does not come straight back. */
  async handOver(partitionId: number, fromId: string, toId: string): Promise<void> {
    await this.database.loop.db
      .updateTable("partitions")
      .set({ owner: toId })
      .where("id", "=", partitionId)
      .where("owner", "=", fromId)
      .execute();
  }

  /**
   * Takes a partition that is unowned or already this replica's, and answers its new epoch. By then
   * every write of an earlier epoch has either committed or can never commit.
   *
   * An epoch is at least the time, so that it is new even if a failover has lost the last few.
   */
  async claim(partitionId: number, replicaId: string): Promise<number | undefined> {
    const session = this.database.loop;
    // The owner is compared with what this statement first saw, so of two racing claims one loses.
    const [row] = await session.rows(sql<{ epoch: number }>`
      update ${session.table("partitions")} as claimed
      set owner = ${replicaId}, epoch = greatest(claimed.epoch + 1, ${NOW_MS}), claimed_on = pg_postmaster_start_time(),
        takeover_count = claimed.takeover_count + (seen.owner is not null and holder.id is null)::integer
      from ${session.table("partitions")} as seen
      join ${session.table("namespaces")} as namespace on namespace.id = seen.namespace_id
      left join ${session.table("replicas")} as holder on holder.id = seen.owner
      where seen.id = ${partitionId} and namespace.name is not null and (holder.id is null or holder.id = ${replicaId})
        and claimed.id = seen.id and claimed.owner is not distinct from seen.owner
      returning claimed.epoch`);
    return row?.epoch;
  }

  /** Those of namespaces that have not been deleted. */
  get #partitions(): RawBuilder<unknown> {
    const session = this.database.loop;
    return sql`
      select partition.id, owner, claimed_on from ${session.table("partitions")} as partition
      join ${session.table("namespaces")} as namespace on namespace.id = namespace_id where name is not null`;
  }
}

const NOW_MS = sql<number>`floor(extract(epoch from clock_timestamp()) * 1000)::bigint`;

function expiry(leaseMs: number): RawBuilder<Date> {
  return sql<Date>`clock_timestamp() + ${leaseMs} * interval '1 millisecond'`;
}
