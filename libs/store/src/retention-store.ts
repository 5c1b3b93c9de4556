import type { Kind } from "@belfry/engine";
import { sql } from "kysely";
import type { Session } from "./database.js";
import { LogReader } from "./log-reader.js";
import { tableOf } from "./projections/read-subjects.js";

const SWEEP_ROWS = 2000;
const TRUNCATE_ROWS = 1000;
/** Postgres deletes a large value piece by piece, so a statement is bounded in bytes as well as in rows. */
export const MAX_DELETED_BYTES = 64 * 1024 * 1024;

export interface SweptRows {
  /** The subjects that are kept but need a log row up to the horizon, with their sizes. */
  readonly stale: readonly { readonly id: string; readonly bytes: number }[];
  /** Where to go on. Undefined at the end of the table. */
  readonly lastId: string | undefined;
}

/**
 * The statements of retention, each of bounded size. They need no fence: what lies behind a committed
 * horizon is dead to every later owner too.
 */
export class RetentionStore {
  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
  ) {}

  /** The newest position older than `retentionMs`, if some row is older by `slackMs` as well. */
  async findHorizon(retentionMs: number, slackMs: number): Promise<number | undefined> {
    let { first: old, last } = await new LogReader(this.session, this.partitionId).range();
    if (!(await this.#isOlder(old, retentionMs + slackMs))) return undefined;
    while (old < last) {
      const middle = Math.ceil((old + last) / 2);
      if (await this.#isOlder(middle, retentionMs)) old = middle;
      else last = middle - 1;
    }
    return old;
  }

  /**
   * Walks on through a projection by id, deleting what has expired. An index on age would spare the
   * walk, but would slow every write for the sake of a few sweeps a day.
   */
  async sweep(kind: Kind, afterId: string | undefined, horizon: number): Promise<SweptRows> {
    const table = tableOf(this.session, kind);
    // A locked row is being written by a checkpoint, so it has started anew; waiting could deadlock.
    const [row] = await this.session.rows(sql<{
      stale: SweptRows["stale"] | null;
      lastId: string;
      isCut: boolean | null;
    }>`
      with walked as materialized (
        select * from (
          select ctid as place, id, origin, expiry, length(record) as bytes,
            sum(length(record)) over (order by id rows unbounded preceding) - length(record) as bytes_before
          from ${table}
          where partition_id = ${this.partitionId} ${afterId === undefined ? sql`` : sql`and id > ${afterId}`}
          order by id limit ${SWEEP_ROWS}
        ) as stretch where bytes_before < ${MAX_DELETED_BYTES}
      ), dropped as (
        delete from ${table} where ctid = any(array(
          select ctid from ${table}
          where ctid = any(array(select place from walked where expiry <= ${horizon})) and expiry <= ${horizon}
          for update skip locked))
      )
      select count(*) = ${SWEEP_ROWS} or sum(bytes) >= ${MAX_DELETED_BYTES} as "isCut", max(id) as "lastId",
        json_agg(json_build_object('id', id, 'bytes', bytes))
          filter (where origin <= ${horizon} and (expiry is null or expiry > ${horizon})) as stale
      from walked`);
    return { stale: row?.stale ?? [], lastId: row?.isCut ? row.lastId : undefined };
  }

  /** Deletes the log up to the horizon, oldest first, so that what remains never has a gap. */
  async truncateLog(horizon: number, signal: AbortSignal): Promise<void> {
    const log = this.session.table("log");
    for (let from = (await new LogReader(this.session, this.partitionId).range()).first; from <= horizon; ) {
      signal.throwIfAborted();
      const [row] = await this.session.rows(sql<{ last: number | null }>`
        with oldest as (
          select position, sum(length(events)) over (order by position) - length(events) as bytes_before from ${log}
          where partition_id = ${this.partitionId} and position between ${from} and ${horizon} order by position limit ${TRUNCATE_ROWS}
        ), cut as materialized (
          select max(position) as last from oldest where bytes_before < ${MAX_DELETED_BYTES}
        ), deleted as (
          delete from ${log} where partition_id = ${this.partitionId} and position between ${from} and (select last from cut)
        ) select last from cut`);
      from = (row?.last ?? horizon) + 1;
    }
  }

  async #isOlder(position: number, ageMs: number): Promise<boolean> {
    const row = await this.session.db
      .selectFrom("log")
      .select("position")
      .where("partition_id", "=", this.partitionId)
      .where("position", "=", position)
      .where("committed_at", "<", sql<Date>`now() - ${ageMs} * interval '1 millisecond'`)
      .executeTakeFirst();
    return row !== undefined;
  }
}
