import { KINDS, type Kind } from "@belfry/engine";
import { sql } from "kysely";
import type { Session } from "../database.js";
import type { Page, PageEntry, PageRequest } from "../partition-store.js";
import { laneOf, WAITING } from "./lane.js";
import { PROJECTIONS } from "./projections.js";
import { tableOf, UNION, withinBytes } from "./read-subjects.js";

const LENGTH_BYTES = 4;
/** Where each column's bytes begin in a row, after the count of columns and its own length. */
const AT = { kind: 6, dueMs: 14, sequence: 26, id: 38 };

/** A binary copy, since a record would otherwise come as hexadecimal text. A copy takes no parameters. */
export async function readPage(session: Session, partitionId: number, request: PageRequest): Promise<Page> {
  const { queue, after, maxCount, maxBytes } = request;
  const isAlarms = queue === undefined;
  const due = sql.id(isAlarms ? "alarm_ms" : "due_ms");
  // In hexadecimal a user's text can be nothing but text. The subquery decodes it once, and not for each row.
  const inLane = isAlarms
    ? sql`alarm_ms is not null`
    : sql`lane = ${sql.lit(laneOf(WAITING, queue))} and queue = (select convert_from(decode(${sql.lit(Buffer.from(queue).toString("hex"))}, 'hex'), 'UTF8'))`;
  const selects = KINDS.filter((kind) => PROJECTIONS[kind][isAlarms ? "hasAlarms" : "hasLanes"]).map(
    (kind) => sql`(
      select ${sql.lit(KINDS.indexOf(kind))} as kind, id, record, ${due} as due_ms, sequence from ${tableOf(session, kind)}
      where partition_id = ${sql.lit(partitionId)} and ${inLane}
        ${after ? sql`and (${due}, sequence) > (${sql.lit(after.dueMs)}, ${sql.lit(after.sequence)})` : sql``}
      order by ${due}, sequence limit ${sql.lit(maxCount)})`,
  );
  const first = sql`select * from (${sql.join(selects, UNION)}) as merged order by due_ms, sequence limit ${sql.lit(maxCount)}`;
  const columns = sql`kind, due_ms::float8, sequence::float8, id, case when length(record) <= ${sql.lit(maxBytes)} then record end`;
  const rows = await session.rows(
    sql<Buffer>`copy (${withinBytes(first, maxBytes, columns)}) to stdout (format binary)`,
  );

  const entries = rows.map(entryOf);
  const bytes = entries.reduce((sum, { packed }) => sum + (packed?.length ?? maxBytes), 0);
  return { entries, isLast: entries.length < maxCount && bytes < maxBytes };
}

function entryOf(row: Buffer): PageEntry {
  const idEnd = AT.id + row.readInt32BE(AT.id - LENGTH_BYTES);
  return {
    kind: KINDS[row.readInt32BE(AT.kind)] as Kind,
    id: row.toString(undefined, AT.id, idEnd),
    dueMs: row.readDoubleBE(AT.dueMs),
    sequence: row.readDoubleBE(AT.sequence),
    packed: row.readInt32BE(idEnd) < 0 ? undefined : row.subarray(idEnd + LENGTH_BYTES),
  };
}
