import { KINDS } from "@belfry/engine";
import { LaterFormat } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import { type Database, Session } from "../database.js";
import { tablesToAudit } from "../format.js";
import { LogReader } from "../log-reader.js";
import { readCheckpointMark } from "../postgres-partition-store.js";
import { DERIVED_TABLES, PROJECTIONS } from "../projections/projections.js";
import { BrokenLog, type Replayed, replayLog } from "./replay-log.js";

const MAX_DIFFERENCES_A_TABLE = 20;

export interface Verification {
  /** Undefined if the log could not be replayed. */
  readonly replayed: Replayed | undefined;
  /** Sentences, none if all is well. */
  readonly problems: readonly string[];
}

/**
 * Replays a partition's log into temporary tables and compares them with the projections, column by
 * column. It sees one snapshot and locks nothing, so the server may be running.
 */
export function verifyLog(database: Database, partitionId: number): Promise<Verification> {
  return database.maintenance.transaction(async (session) => {
    const scratch = new Session(session.unqualified, "pg_temp");
    const tables = await tablesToAudit(session, DERIVED_TABLES);
    for (const name of tables) {
      await session.rows(
        sql`create temp table ${sql.id(name)} (like ${session.table(name)} including indexes) on commit drop`,
      );
    }
    const log = new LogReader(session, partitionId);
    const { position } = await readCheckpointMark(session, partitionId);
    try {
      const replayed = await replayLog(log, position, scratch, partitionId);
      const problems = await compare(session, scratch, tables, partitionId, replayed.horizon);
      // The rest is not projected yet, but start-up will need it whole.
      let end = position;
      for (let tail = await log.after(end); tail.length > 0; tail = await log.after(end)) {
        for (const commit of tail)
          if (commit.position !== ++end) throw new BrokenLog(`the log has a gap after position ${end - 1}`);
      }
      if (end !== (await log.range()).last) problems.push(`the log has a gap after position ${position}`);
      return { replayed, problems };
    } catch (error) {
      if (error instanceof BrokenLog || error instanceof LaterFormat)
        return { replayed: undefined, problems: [error.message] };
      throw error;
    }
  }, "repeatable read");
}

async function compare(
  stored: Session,
  replayed: Session,
  present: readonly string[],
  partitionId: number,
  horizon: number,
): Promise<string[]> {
  const tables = [
    ...KINDS.map((kind) => ({
      name: PROJECTIONS[kind].table,
      key: "id",
      kept: sql`expiry is null or expiry > ${horizon}`,
    })),
    { name: "queue_counts", key: "queue", kept: sql`(timers, running, dead) != (0, 0, 0)` },
  ];
  const problems: string[] = [];
  for (const { name, key, kept } of tables.filter((table) => present.includes(table.name))) {
    const side = (session: Session): RawBuilder<unknown> => sql`(
      select ${sql.id(key)} as id, md5(found::text) as digest from ${session.table(name)} as found
      where partition_id = ${partitionId} and (${kept}))`;
    const rows = await stored.rows(sql<{ id: string; problem: string }>`
      select id, case when stored.digest is null then 'is in the log but not in the table'
                      when replayed.digest is null then 'is in the table but not in the log'
                      else 'differs from the log' end as problem
      from ${side(stored)} as stored full join ${side(replayed)} as replayed using (id)
      where stored.digest is distinct from replayed.digest order by id limit ${MAX_DIFFERENCES_A_TABLE}`);
    problems.push(...rows.map((row) => `${name}: ${JSON.stringify(row.id)} ${row.problem}`));
  }
  return problems;
}
