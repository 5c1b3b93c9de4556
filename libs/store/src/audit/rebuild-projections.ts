import { sql } from "kysely";
import type { Database } from "../database.js";
import { FORMAT, tablesToAudit } from "../format.js";
import { LogReader } from "../log-reader.js";
import { readCheckpointMark } from "../postgres-partition-store.js";
import { DERIVED_TABLES } from "../projections/projections.js";
import { type Replayed, replayLog } from "./replay-log.js";

/**
 * Remakes a partition's projections from its log, all or nothing. Raising the epoch fences a running
 * owner, which waits for this transaction and then reloads.
 */
export function rebuildProjections(database: Database, partitionId: number): Promise<Replayed> {
  return database.maintenance.transaction(async (session) => {
    const tables = await tablesToAudit(session, DERIVED_TABLES);
    await session.rows(sql`set local belfry.format = ${sql.lit(FORMAT)}`);
    await session.db
      .updateTable("partitions")
      .set({ epoch: sql`epoch + 1` })
      .where("id", "=", partitionId)
      .execute();
    const log = new LogReader(session, partitionId);
    // If the projections are ahead of the log, they hold all that is left of its end: the replay then refuses.
    const last = Math.max(
      (await log.range()).last,
      (await readCheckpointMark(session, partitionId)).position,
    );
    for (const name of tables) {
      await session.rows(sql`delete from ${session.table(name)} where partition_id = ${partitionId}`);
    }
    return replayLog(log, last, session, partitionId);
  });
}
