import type { Kind, Subjects } from "@belfry/engine";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "../database.js";
import type { Place } from "../partition-store.js";
import { firstLaneOf, laneOf } from "../projections/lane.js";
import type { Projection } from "../projections/projection.js";
import { PROJECTIONS, type SubjectRow } from "../projections/projections.js";
import { bytesOfRows, tableOf, withinBytes } from "../projections/read-subjects.js";

export interface ListRequest {
  readonly after: Place | undefined;
  readonly maxCount: number;
  /** The page ends with the record that reaches this. */
  readonly maxBytes: number;
}

export interface Listed<T> {
  readonly records: readonly T[];
  readonly isLast: boolean;
}

interface Selection {
  /** Those whose lanes to merge. Undefined to take the rows that `rare` finds instead, and sort them. */
  readonly states: readonly number[] | undefined;
  readonly rare?: RawBuilder<unknown> | undefined;
  /** Empty for all. */
  readonly queue: string;
  readonly condition?: RawBuilder<unknown>;
}

/**
 * Lists by merging the heads of the lane index, one for each state of each queue. That index is there
 * for the heap anyway, so lists cost writes nothing.
 */
export async function listInDueOrder<K extends Kind>(
  session: Session,
  partitionId: number,
  kind: K,
  { after, maxCount, maxBytes }: ListRequest,
  { states, rare, queue, condition = sql`true` }: Selection,
): Promise<Listed<Subjects[K]>> {
  const first = sql`order by due_ms, sequence limit ${maxCount + 1}`;
  const matching = sql`
    select ${sql.lit(kind)} as kind, record, due_ms, sequence from ${tableOf(session, kind)}
    where partition_id = ${partitionId} and ${condition}
      ${after ? sql`and (due_ms, sequence) > (${after.dueMs}, ${after.sequence})` : sql``}`;
  const ordered = states
    ? sql`
      select head.* from ${queue ? lanesOfQueue(states, queue) : lanesInUse(session, partitionId, kind, states)},
        lateral (${matching} and lane = lanes.number ${queue ? sql`and queue = ${queue}` : sql``} ${first}) as head
      ${first}`
    : sql`select * from (${matching} and ${rare} offset 0) as found ${first}`;

  return listedOf(PROJECTIONS[kind], await session.rows(withinBytes<SubjectRow>(ordered, maxBytes)), {
    maxCount,
    maxBytes,
  });
}

function lanesOfQueue(states: readonly number[], queue: string): RawBuilder<unknown> {
  return sql`unnest(${states.map((state) => laneOf(state, queue))}::bigint[]) as lanes(number)`;
}

/** From the index, by one probe for each, and not from the queues: a finished timer outlives its queue. */
function lanesInUse(
  session: Session,
  partitionId: number,
  kind: Kind,
  states: readonly number[],
): RawBuilder<unknown> {
  const lowest = (from: RawBuilder<unknown>): RawBuilder<unknown> => sql`(
    select lane from ${tableOf(session, kind)} where partition_id = ${partitionId} and lane >= ${from} order by lane limit 1)`;
  const [firsts, ends] = [states.map(firstLaneOf), states.map((state) => firstLaneOf(state + 1))];
  return sql`(
    with recursive found(number, state_end) as (
      select ${lowest(sql`state_first`)}, state_end from unnest(${firsts}::bigint[], ${ends}::bigint[]) as states(state_first, state_end)
      union all select ${lowest(sql`number + 1`)}, state_end from found where number < state_end
    ) select number from found where number < state_end) as lanes`;
}

/** A page, from rows that were fetched with one to spare. */
export function listedOf<T>(
  projection: Projection<T>,
  rows: readonly SubjectRow[],
  { maxCount, maxBytes }: Omit<ListRequest, "after">,
): Listed<T> {
  return {
    records: rows.slice(0, maxCount).map((row) => projection.decode(row.record)),
    isLast: rows.length <= maxCount && bytesOfRows(rows) < maxBytes,
  };
}
