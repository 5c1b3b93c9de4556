import { setImmediate as yieldToLoop } from "node:timers/promises";
import { KINDS, type Kind, type QueueCounts, type Subjects } from "@belfry/engine";
import { type RawBuilder, sql } from "kysely";
import { binaryArray, type ElementType, type ElementValue, textArray } from "../binary-array.js";
import type { Session } from "../database.js";
import type { CheckpointWrite, SubjectChange } from "../partition-store.js";
import { PackedRow } from "./packed-row.js";
import { PROJECTIONS } from "./projections.js";
import { tableOf } from "./read-subjects.js";

// Encoding pauses now and then, so that a large checkpoint does not make timers late. A packed row is one unit of work.
const WORK_BETWEEN_YIELDS = 4096;
const WORK_TO_PACK = 32;
const BYTES_A_UNIT = 1024;
const LONG_COLUMN_ROWS = 16_384;
const LONG_COLUMN_BYTES = 4 * 1024 * 1024;

type Sql = RawBuilder<unknown>;

/**
 * Writes changed subjects and the position that they reflect, if `fence` gives a row, and says
 * whether it did. It is one statement: atomic with no transaction that a stalled owner could leave
 * open, holding the lock that its successor needs.
 *
 * `fence` selects the partition's `id`.
 */
export async function writeChanges(session: Session, fence: Sql, write: CheckpointWrite): Promise<boolean> {
  const parts = [sql`fence as materialized (${fence})`, sql`marked as (${writePosition(session, write)})`];
  parts.push(...writeCounts(session, write.counts));
  const byKind = new Map(KINDS.map((kind): [Kind, SubjectChange[]] => [kind, []]));
  for (const change of write.changes) byKind.get(change.kind)?.push(change);
  for (const [kind, changes] of byKind) parts.push(...(await replaceRows(session, kind, changes)));
  return (await session.rows(sql`with ${sql.join(parts)} select from fence`)).length === 1;
}

/**
 * A changed row is deleted and inserted anew. Nearly every change is to an indexed column, so an update would
 * write no less, and an upsert takes a third longer. Retention may have deleted the old row already.
 */
async function replaceRows(session: Session, kind: Kind, changes: readonly SubjectChange[]): Promise<Sql[]> {
  const oldIds = changes.filter((change) => change.isStored).map((change) => change.id);
  const kept = changes.filter((change) => change.record);
  const [deleted, inserted] = [sql.id(`${kind}_deleted`), sql.id(`${kind}_inserted`)];
  const parts: Sql[] = [];
  if (oldIds.length > 0) parts.push(sql`${deleted} as (${deleteRows(session, kind, oldIds)} returning 1)`);
  // The parts of a statement run in no set order, unless one needs what another gives.
  const afterDelete = oldIds.length > 0 ? sql`where (select count(*) from ${deleted}) >= 0` : sql``;
  if (kept.length > 0)
    parts.push(sql`${inserted} as (${await insertRows(session, kind, kept)} ${afterDelete})`);
  return parts;
}

function deleteRows(session: Session, kind: Kind, ids: readonly string[]): Sql {
  const table = tableOf(session, kind);
  return sql`
    delete from ${table} where ctid = any(array(
      select (select ctid from ${table} where partition_id = fence.id and id = gone.id)
      from fence, unnest(${textArray(ids)}::text[]) as gone(id)))`;
}

async function insertRows<K extends Kind>(
  session: Session,
  kind: K,
  changes: readonly SubjectChange<K>[],
): Promise<Sql> {
  const { table, columns } = PROJECTIONS[kind];
  const types: ElementType[] = ["text", "bytea", ...columns.map(({ type }) => type)];
  const lists = types.map(() => new Array<ElementValue>(changes.length));
  const [ids = [], records = [], ...others] = lists;
  let [work, bytes] = [0, 0];
  for (let at = 0; at < changes.length; at++) {
    const { id, record } = changes[at] as SubjectChange<K>;
    const row = record instanceof PackedRow ? record : PackedRow.of(kind, record as Subjects[K]);
    ids[at] = id;
    records[at] = row.record;
    for (let index = 0; index < others.length; index++)
      (others[index] as ElementValue[])[at] = row.values[index];
    work += row === record ? 1 : WORK_TO_PACK + row.record.length / BYTES_A_UNIT;
    bytes += row.record.length;
    if (work < WORK_BETWEEN_YIELDS) continue;
    work = 0;
    await yieldToLoop();
  }
  const selected: Sql[] = [];
  const isLarge = changes.length >= LONG_COLUMN_ROWS || bytes >= LONG_COLUMN_BYTES;
  for (const [index, type] of types.entries()) {
    if (isLarge) await yieldToLoop();
    selected.push(columnOf(type, lists[index] ?? []));
  }
  return sql`
    insert into ${session.table(table)} (partition_id, id, record, ${sql.join(columns.map(({ name }) => sql.id(name)))})
    select fence.id, ${sql.join(selected)} from fence`;
}

/**
 * One column of a select list, where arrays are read in step, row by row; in a from clause they would be
 * spooled first. Most columns have one value throughout, such as the queue, and then that is all that is sent.
 */
function columnOf(type: ElementType, values: readonly ElementValue[]): Sql {
  const [first] = values;
  return values.every((value) => value === first)
    ? sql`${typeof first === "number" ? Math.floor(first) : (first ?? null)}::${sql.raw(type)}`
    : sql`unnest(${binaryArray(type, values)}::${sql.raw(type)}[])`;
}

function writePosition(session: Session, { position, nextSequence, timeMs }: CheckpointWrite): Sql {
  return sql`
    insert into ${session.table("checkpoints")} select id, ${position}, ${nextSequence}, ${timeMs} from fence
    on conflict (partition_id) do update
    set position = excluded.position, next_sequence = excluded.next_sequence, time_ms = excluded.time_ms`;
}

/** A queue that counts nothing has no row, so that queues which come and go leave none behind. */
function writeCounts(session: Session, counts: readonly QueueCounts[]): Sql[] {
  const table = session.table("queue_counts");
  const isEmpty = ({ timers, running, dead }: QueueCounts): boolean =>
    timers === 0 && running === 0 && dead === 0;
  const [empty, kept] = [
    counts.filter(isEmpty).map(({ queue }) => queue),
    counts.filter((each) => !isEmpty(each)),
  ];
  const emptied = sql`emptied as (
    delete from ${table} using fence where partition_id = fence.id and queue = any(${textArray(empty)}::text[]))`;
  const counted = sql`counted as (
    insert into ${table}
    select fence.id, counts.*
    from fence, jsonb_to_recordset(${JSON.stringify(kept)}::jsonb) as counts(queue text, timers bigint, running bigint, dead bigint)
    on conflict (partition_id, queue) do update
    set timers = excluded.timers, running = excluded.running, dead = excluded.dead)`;
  return [...(empty.length > 0 ? [emptied] : []), ...(kept.length > 0 ? [counted] : [])];
}
