import type { Timer } from "@belfry/engine";
import { codec, type Plain, type TimerFilter, TimerState, WorkSchema } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "../database.js";
import { laneOf, WAITING } from "../projections/lane.js";
import { PROJECTIONS, TIMER_STATE_NAMES } from "../projections/projections.js";
import { type Listed, type ListRequest, listInDueOrder } from "./list-in-due-order.js";

type Filter = Plain<TimerFilter>;

/** Up to this many timers with a prefix or with labels are found and then sorted. More are picked out of due order. */
const MAX_SORTED = 10_000;
const WALK_ROWS = 1000;
const WORK = codec(WorkSchema);
const LAST_CODE_POINT = "\u{10ffff}";
/** A timer in one of these states may also be waiting for a worker. */
const WAITING_STATES = [TimerState.SCHEDULED, TimerState.RUNNING, TimerState.RETRYING];

/** Finds timers in the projection, which the caller must first have brought up to date. */
export class TimerQueries {
  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
  ) {}

  /** In due order, without those that expired at the horizon. */
  async list(filter: Filter, horizon: number, request: ListRequest): Promise<Listed<Timer>> {
    const states = new Set<number>(filter.states.length > 0 ? filter.states : TIMER_STATE_NAMES.keys());
    if (WAITING_STATES.some((state) => states.has(state))) states.add(WAITING);
    const rare = await this.#rarePartOf(filter);
    return listInDueOrder(this.session, this.partitionId, "timer", request, {
      states: rare ? undefined : [...states],
      queue: filter.queue,
      rare,
      condition: sql`${matches(filter)} and (expiry is null or expiry > ${horizon})`,
    });
  }

  /** Walks the table by id and gives the live timers that match, a bounded stretch at a time. */
  async *liveIds(filter: Filter): AsyncGenerator<string[]> {
    for (let afterId = ""; ; ) {
      const rows = await this.session.rows(sql<{ id: string; matches: boolean | null }>`
        select id, expiry is null and ${matches(filter)} as matches from ${this.session.table("timers")}
        where partition_id = ${this.partitionId} and id > ${afterId} and ${hasPrefix(filter.idPrefix)}
        order by id limit ${WALK_ROWS}`);
      yield rows.filter((row) => row.matches).map((row) => row.id);
      const last = rows[WALK_ROWS - 1];
      if (!last) return;
      afterId = last.id;
    }
  }

  /** The id of a live timer that starts this pipeline, if there is any. Only its record names that. */
  async findStarting(pipeline: string): Promise<string | undefined> {
    const lanes = [...WAITING_STATES, TimerState.PAUSED].map((state) => laneOf(state, ""));
    // As protobuf writes Work.pipeline, so that Postgres passes over nearly all the others.
    const field = WORK.encode({ pipeline });
    for (let afterId = ""; ; ) {
      const [row] = await this.session.rows(sql<{ id: string; record: Buffer }>`
        select id, record from ${this.session.table("timers")}
        where partition_id = ${this.partitionId} and lane = any(${lanes}::bigint[]) and id || '' > ${afterId}
          and position(${field}::bytea in record) > 0
        order by id || '' limit 1`);
      if (!row || PROJECTIONS.timer.decode(row.record).work?.pipeline === pipeline) return row?.id;
      afterId = row.id;
    }
  }

  /** A search for labels reads the whole table, but in its own order, which is many times quicker than due order. */
  async #rarePartOf({ idPrefix, labels }: Filter): Promise<RawBuilder<unknown> | undefined> {
    const parts = [
      ...(idPrefix ? [{ part: hasPrefix(idPrefix), order: sql`order by id` }] : []),
      ...(Object.keys(labels).length > 0 ? [{ part: hasLabels(labels), order: sql`` }] : []),
    ];
    for (const { part, order } of parts) {
      const beyond = await this.session.rows(sql`
        select from ${this.session.table("timers")} where partition_id = ${this.partitionId} and ${part}
        ${order} offset ${MAX_SORTED} limit 1`);
      if (beyond.length === 0) return part;
    }
    return undefined;
  }
}

function hasLabels(labels: Filter["labels"]): RawBuilder<unknown> {
  return sql`labels @> ${JSON.stringify(labels)}::jsonb`;
}

/** A range of the primary key. Ids have at most 255 bytes, so none sorts after the upper bound. */
function hasPrefix(prefix: string): RawBuilder<unknown> {
  return prefix ? sql`id between ${prefix} and ${prefix + LAST_CODE_POINT.repeat(64)}` : sql`true`;
}

function matches({ queue, states, labels, idPrefix }: Filter): RawBuilder<unknown> {
  // The concatenation hides the id from the planner, which would otherwise leave due order for the primary key.
  const conditions: RawBuilder<unknown>[] = [idPrefix ? sql`starts_with(id || '', ${idPrefix})` : sql`true`];
  if (queue) conditions.push(sql`queue = ${queue}`);
  if (states.length > 0)
    conditions.push(sql`state = any(${states.map((state) => TIMER_STATE_NAMES[state])}::text[])`);
  if (Object.keys(labels).length > 0) conditions.push(hasLabels(labels));
  return sql.join(conditions, sql` and `);
}
