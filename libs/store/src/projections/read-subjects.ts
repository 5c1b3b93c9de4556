import { type Entry, type Key, type Kind, RESIDENT_KINDS } from "@belfry/engine";
import { FiringState } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import { textArray } from "../binary-array.js";
import type { Session } from "../database.js";
import type { Found } from "../partition-store.js";
import { firstLaneOf } from "./lane.js";
import { type FoundRow, foundOf, PROJECTIONS, type SubjectRow } from "./projections.js";

export const UNION = sql` union all `;
const POSTGRES_17 = 170_000;
const IS_RUNNING = `lane >= ${firstLaneOf(FiringState.RUNNING)} and lane < ${firstLaneOf(FiringState.RUNNING + 1)}`;

/** A read by ids ends with the record that reaches this. */
export const MAX_LOADED_BYTES = 4 * 1024 * 1024;

/** The subjects among these that exist, however many statements that takes. */
export async function loadSubjects(
  session: Session,
  partitionId: number,
  keys: readonly Key[],
): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let left = keys; left.length > 0; ) {
    const found = await findSubjects(session, partitionId, left);
    for (const { kind, id, record, damage } of found) {
      if (damage) throw damage;
      if (record) entries.push({ kind, id, record });
    }
    left = found.filter(({ record }) => !record);
  }
  return entries;
}

/** The subjects among these that exist, and the records of as many as there is room for: at least one. */
export async function findSubjects(
  session: Session,
  partitionId: number,
  keys: readonly Key[],
): Promise<Found[]> {
  const idsByKind = new Map<Kind, string[]>();
  for (const { kind, id } of keys) if (!idsByKind.get(kind)?.push(id)) idsByKind.set(kind, [id]);
  if (idsByKind.size === 0) return [];
  const byIds = (await session.serverVersion()) >= POSTGRES_17 ? searchAll : probeEach;
  const selects = Array.from(idsByKind.keys(), (kind, index) => {
    const table = `"${session.schema}".${PROJECTIONS[kind].table}`;
    return `select '${kind}' as kind, id, record from ${byIds(table, `$${index + 2}::text[]`)}`;
  });
  const parameters = [partitionId, ...Array.from(idsByKind.values(), textArray)];
  return (await session.query<FoundRow>(withSomeRecords(selects), parameters)).map(foundOf);
}

/** The length of a large record is known without reading it. */
function withSomeRecords(selects: readonly string[]): string {
  const bytesBefore = "sum(length(record)) over (rows unbounded preceding) - length(record)";
  return `select kind, id, case when ${bytesBefore} < ${MAX_LOADED_BYTES} then record end as record from (${selects.join(" union all ")}) as found`;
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
  return `unnest(${ids}) as wanted(wanted_id), lateral (
    select id, record from ${table} where partition_id = $1 and id = wanted_id limit 1) as found`;
}

/** Queues, settings, pipelines and running firings, with the records of as many as there is room for. */
export async function findPinned(session: Session, partitionId: number): Promise<Found[]> {
  const all = (kind: Kind): string =>
    `select '${kind}' as kind, id, record from "${session.schema}".${PROJECTIONS[kind].table} where partition_id = $1`;
  const selects = [...RESIDENT_KINDS.map(all), `${all("firing")} and ${IS_RUNNING}`];
  const found = (await session.query<FoundRow>(withSomeRecords(selects), [partitionId])).map(foundOf);
  // A partition cannot run without these.
  for (const { damage } of found) if (damage) throw damage;
  return found;
}

/**
 * Cuts rows of `kind`, `record`, `due_ms` and `sequence` off after the one that reaches `maxBytes`.
 * The length of a large record is known without reading it.
 */
export function withinBytes<Row>(
  ordered: RawBuilder<unknown>,
  maxBytes: number,
  columns: RawBuilder<unknown> = sql`kind, record`,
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
