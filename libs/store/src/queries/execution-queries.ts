import { type Execution, type Node, nodeId } from "@belfry/engine";
import type { ExecutionState } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "../database.js";
import { EXECUTION_STATE_NAMES, PROJECTIONS, type SubjectRow } from "../projections/projections.js";
import { withinBytes } from "../projections/read-subjects.js";
import { type Listed, type ListRequest, listedOf } from "./list-in-due-order.js";

export interface ExecutionFilter {
  readonly pipeline: string;
  readonly states: readonly ExecutionState[];
}

/** Finds executions and their nodes in the projections, which the caller must first have brought up to date. */
export class ExecutionQueries {
  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
  ) {}

  /** Newest first, without those that expired at the horizon. */
  async list(
    { pipeline, states }: ExecutionFilter,
    horizon: number,
    request: ListRequest,
  ): Promise<Listed<Execution>> {
    const { after, maxCount } = request;
    const conditions: RawBuilder<unknown>[] = [
      sql`partition_id = ${this.partitionId} and sequence > 0 and (expiry is null or expiry > ${horizon})`,
    ];
    if (pipeline) conditions.push(sql`pipeline = ${pipeline}`);
    if (states.length > 0)
      conditions.push(sql`state = any(${states.map((state) => EXECUTION_STATE_NAMES[state])}::text[])`);
    if (after) conditions.push(sql`(due_ms, sequence) < (${after.dueMs}, ${after.sequence})`);
    const newest = sql`
      select 'execution' as kind, record, -due_ms as due_ms, -sequence as sequence from ${this.session.table("executions")} as found
      where ${sql.join(conditions, sql` and `)} order by found.due_ms desc, found.sequence desc limit ${maxCount + 1}`;
    return listedOf(
      PROJECTIONS.execution,
      await this.session.rows(withinBytes<SubjectRow>(newest, request.maxBytes)),
      request,
    );
  }

  /** The id of one that has a node still running, if there is any. */
  async findRunning(pipeline: string): Promise<string | undefined> {
    const [row] = await this.session.rows(sql<{ id: string }>`
      select id from ${this.session.table("executions")}
      where partition_id = ${this.partitionId} and pipeline = ${pipeline} and expiry is null limit 1`);
    return row?.id;
  }

  /** An execution's nodes, in order of path. */
  async nodes(
    generation: number,
    afterPath: string,
    request: Omit<ListRequest, "after">,
  ): Promise<Listed<Node>> {
    const first = sql`
      select 'node' as kind, record, 0 as due_ms, id as sequence from ${this.session.table("nodes")}
      where partition_id = ${this.partitionId} and id > ${nodeId(generation, afterPath)} and id < ${nodeId(generation, "\x7f")}
      order by id limit ${request.maxCount + 1}`;
    return listedOf(
      PROJECTIONS.node,
      await this.session.rows(withinBytes<SubjectRow>(first, request.maxBytes)),
      request,
    );
  }
}
