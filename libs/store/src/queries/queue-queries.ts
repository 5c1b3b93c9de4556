import type { Firing } from "@belfry/engine";
import { FiringState } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "../database.js";
import { laneOf, WAITING } from "../projections/lane.js";
import { type Listed, type ListRequest, listInDueOrder } from "./list-in-due-order.js";

/** Counting a backlog reads each of its index entries, so it stops here. */
export const MAX_COUNTED_BACKLOG = 1_000_000;

export interface Backlog {
  readonly queue: string;
  readonly count: number;
  readonly oldestDueMs: number | null;
}

/** Reads queues' contents from the projections, which the caller must first have brought up to date. */
export class QueueQueries {
  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
  ) {}

  /** What is due by `nowMs` and waits for a worker, for each queue in the order given. */
  backlogs(queues: readonly string[], nowMs: number, maxCount = MAX_COUNTED_BACKLOG): Promise<Backlog[]> {
    const lanes = queues.map((queue) => laneOf(WAITING, queue));
    const due = (table: string): RawBuilder<unknown> => sql`(
      select due_ms from ${this.session.table(table)}
      where partition_id = ${this.partitionId} and lane = queues.lane and due_ms <= ${nowMs}
      order by due_ms limit ${maxCount})`;
    return this.session.rows(sql<Backlog>`
      select queues.name as queue, backlog.*
      from unnest(${queues}::text[], ${lanes}::bigint[]) with ordinality as queues(name, lane, place), lateral (
        select least(count(*), ${maxCount}) as count, min(due_ms) as "oldestDueMs"
        from (${due("timers")} union all ${due("firings")}) as due
      ) as backlog
      order by queues.place`);
  }

  /** Oldest first. An empty queue name means all. */
  deadLetters(queue: string, request: ListRequest): Promise<Listed<Firing>> {
    return listInDueOrder(this.session, this.partitionId, "firing", request, {
      states: [FiringState.DEAD],
      queue,
    });
  }
}
