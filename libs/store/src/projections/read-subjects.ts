import { type Entry, type Key, type Kind, RESIDENT_KINDS } from "@belfry/engine";
import { FiringState } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import { textArray } from "../binary-array.js";
import type { Session } from "../database.js";
import { firstLaneOf } from "./lane.js";
import { entryOf, PROJECTIONS, type SubjectRow } from "./projections.js";

export const UNION = sql` union all `;
const POSTGRES_17 = 170_000;
const IS_RUNNING = sql`lane >= ${firstLaneOf(FiringState.RUNNING)} and lane < ${firstLaneOf(FiringState.RUNNING + 1)}`;

/** The subjects among these that exist. */
export async function loadSubjects(
  session: Session,
  partitionId: number,
  keys: readonly Key[],
): Promise<Entry[]> {
  const idsByKind = new Map<Kind, string[]>();
  for (const { kind, id } of keys) if (!idsByKind.get(kind)?.push(id)) idsByKind.set(kind, [id]);
  if (idsByKind.size === 0) return [];
  const byIds = (await session.serverVersion()) >= POSTGRES_17 ? searchAll : probeEach;
  const selects = Array.from(idsByKind.keys(), (kind, index) => {
    const table = `"${session.schema}".${PROJECTIONS[kind].table}`;
    return `select '${kind}' as kind, record from ${byIds(table, `$${index + 2}::text[]`)}`;
  });
  const parameters = [partitionId, ...Array.from(idsByKind.values(), textArray)];
  return (await session.query<SubjectRow>(selects.join(" union all "), parameters)).map(entryOf);
}

/** One walk along the primary key. The subquery spares the planner an estimate for each id. */
function searchAll(table: string, ids: string): string {
  return `${table} where partition_id = $1 and id = any((select ${ids})::text[])`;
}

/**
 * Several times slower. But before Postgres 17 the planner may take `any` for a mere filter, when its
 * statistics say that the partition is empty, and then read all of it. The limit rules that out.
 */
function probeEach(table: string, ids: string): string {
  return `unnest(${ids}) as wanted(id), lateral (
    select record from ${table} where partition_id = $1 and id = wanted.id limit 1) as found`;
}

/** Queues, settings and running firings. */
export async function loadPinned(session: Session, partitionId: number): Promise<Entry[]> {
  const all = (kind: Kind): RawBuilder<unknown> =>
    sql`select ${sql.lit(kind)} as kind, record from ${tableOf(session, kind)} where partition_id = ${partitionId}`;
  const selects = [...RESIDENT_KINDS.map(all), sql`${all("firing")} and ${IS_RUNNING}`];
  return (await session.rows(sql<SubjectRow>`${sql.join(selects, UNION)}`)).map(entryOf);
}

/**
 * Cuts rows of `kind`, `record`, `due_ms` and `sequence` off after the one that reaches `maxBytes`.
 * The length of a large record is known without reading it.
 */
export function withinBytes<Row>(
  ordered: RawBuilder<unknown>,
  maxBytes: number,
  columns = sql`kind, record`,
): RawBuilder<Row> {
  return sql<Row>`
    select ${columns} from (
      select *, sum(length(record)) over (order by due_ms, sequence rows unbounded preceding) - length(record) as bytes_before
      from (${ordered}) as ordered
    ) as measured
    where bytes_before < ${sql.lit(maxBytes)} order by measured.due_ms, measured.sequence`;
}

export function bytesOfRows(rows: readonly SubjectRow[]): number {
  return rows.reduce((bytes, row) => bytes + row.record.length, 0);
}

export function tableOf(session: Session, kind: Kind): RawBuilder<unknown> {
  return session.table(PROJECTIONS[kind].table);
}
