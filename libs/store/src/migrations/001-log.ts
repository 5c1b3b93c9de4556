import { sql } from "kysely";
import type { Session } from "../database.js";

/** The columns that every projection has. See projections/projection.ts. */
export const SUBJECT_COLUMNS = sql`
  partition_id integer not null,
  due_ms bigint not null,
  sequence bigint not null,
  alarm_ms bigint,
  origin bigint not null,
  expiry bigint,
  id text collate "C" not null`;

/** The catalog, the leases, the log, and the projections of timers, firings and queues. */
export async function createLog(session: Session): Promise<void> {
  const table = session.table.bind(session);
  await session.rows(sql`
    create table ${table("namespaces")} (
      id integer generated always as identity primary key,
      name text collate "C" unique,
      partition_count integer not null,
      virtual_start_ms bigint,
      expire_after_ms bigint,
      request_id text not null,
      created_at timestamptz not null default now(),
      used_at timestamptz not null default now()
    );
    create table ${table("partitions")} (
      id integer generated always as identity primary key,
      namespace_id integer not null references ${table("namespaces")} on delete cascade,
      index integer not null,
      tag text not null default right(gen_random_uuid()::text, 12),
      owner text,
      epoch bigint not null default 0,
      -- When the Postgres server started on which the epoch was taken. Any other may lack its writes.
      claimed_on timestamptz,
      unique (namespace_id, index)
    );
    create table ${table("replicas")} (
      id text primary key,
      address text not null,
      expires_at timestamptz not null
    );
    create table ${table("log")} (
      partition_id integer not null,
      position bigint not null,
      committed_at timestamptz not null default now(),
      events bytea not null,
      primary key (partition_id, position)
    );
    create table ${table("checkpoints")} (
      partition_id integer primary key,
      position bigint not null,
      next_sequence bigint not null,
      time_ms bigint not null
    );
    create table ${table("queue_counts")} (
      partition_id integer not null,
      queue text collate "C" not null,
      timers bigint not null,
      running bigint not null,
      dead bigint not null,
      primary key (partition_id, queue)
    );
    create table ${table("timers")} (
      ${SUBJECT_COLUMNS},
      lane bigint,
      queue text collate "C" not null,
      state text not null,
      labels jsonb,
      record bytea not null,
      primary key (partition_id, id)
    );
    create table ${table("firings")} (
      ${SUBJECT_COLUMNS},
      lane bigint,
      queue text collate "C" not null,
      state text not null,
      timer_id text not null,
      attempt bigint not null,
      last_error text not null,
      record bytea not null,
      primary key (partition_id, id)
    );
    create table ${table("queues")} (${SUBJECT_COLUMNS}, record bytea not null, primary key (partition_id, id));
    create table ${table("settings")} (${SUBJECT_COLUMNS}, record bytea not null, primary key (partition_id, id));

    -- Every row has a lane. The predicate keeps the planner from taking these for a look-up by id, as it
    -- does when the statistics say that the table is empty, and then reads the partition for each id.
    create index timers_lane on ${table("timers")} (partition_id, lane, due_ms, sequence) where lane is not null;
    create index firings_lane on ${table("firings")} (partition_id, lane, due_ms, sequence) where lane is not null;
    create index timers_alarm on ${table("timers")} (partition_id, alarm_ms, sequence) where alarm_ms is not null;
    create index firings_alarm on ${table("firings")} (partition_id, alarm_ms, sequence) where alarm_ms is not null;

    -- A commit must not wait for pglz.
    alter table ${table("log")} alter events set storage external;

    -- A function, so that its plan is cached without a prepared statement, which a pooler would not keep.
    create function ${table("append")}(partition_id integer, epoch bigint, at_position bigint, events bytea)
    returns boolean language plpgsql as $$
    begin
      -- An answered write is on disk, even in a database that is set to answer before it is.
      if current_setting('synchronous_commit') = 'off' then
        set local synchronous_commit = on;
      end if;
      insert into ${table("log")} (partition_id, position, events)
      select id, at_position, append.events from ${table("partitions")} as owned
      where id = append.partition_id and owned.epoch = append.epoch and claimed_on = pg_postmaster_start_time() for share;
      return found;
    end $$;

    with created as (
      insert into ${table("namespaces")} (name, partition_count, request_id) values ('default', 1, '') returning id
    )
    insert into ${table("partitions")} (namespace_id, index) select id, 0 from created`);
}
