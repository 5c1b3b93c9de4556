import { sql } from "kysely";
import type { Database, Session } from "./database.js";
import { createLog } from "./migrations/001-log.js";
import { createPipelines } from "./migrations/002-pipelines.js";
import { createAccess } from "./migrations/003-access.js";
import { createInbox } from "./migrations/004-inbox.js";

/** In order. One that has been released never changes. */
const MIGRATIONS: readonly ((session: Session) => Promise<void>)[] = [
  createLog,
  createPipelines,
  createAccess,
  createInbox,
];

const OLDEST_POSTGRES = 150_000;

/**
 * Brings the schema up to date, all or nothing. Replicas may race: they queue on a lock that ends
 * with the transaction, and all but the first find nothing to do.
 */
export async function migrate(database: Database): Promise<void> {
  // On a pool with a short deadline, so that a wrong address fails promptly.
  await checkServer(database.loop);
  await database.maintenance.transaction(async (session) => {
    const { schema } = session;
    await session.rows(sql`select pg_advisory_xact_lock(hashtextextended(${`belfry.${schema}`}, 0))`);
    // Not "if not exists", which needs the right to create schemas even when this one was made for us.
    const found = await session.rows(sql`select from pg_namespace where nspname = ${schema}`);
    if (found.length === 0) await session.rows(sql`create schema ${sql.id(schema)}`);
    await session.rows(
      sql`create table if not exists ${session.table("migrations")} (version integer primary key)`,
    );

    const applied = (await session.db.selectFrom("migrations").select("version").execute()).length;
    if (applied > MIGRATIONS.length) {
      throw new Error(
        `schema ${schema} is at version ${applied}, and this release knows only ${MIGRATIONS.length}. Run a newer Belfry.`,
      );
    }
    for (const [offset, migration] of MIGRATIONS.slice(applied).entries()) {
      await migration(session);
      await session.db
        .insertInto("migrations")
        .values({ version: applied + offset + 1 })
        .execute();
    }
  });
}

async function checkServer(session: Session): Promise<void> {
  const [server] = await session.rows(sql<{ name: string; encoding: string }>`
    select current_setting('server_version') as name, current_setting('server_encoding') as encoding`);
  if (!server || (await session.serverVersion()) < OLDEST_POSTGRES)
    throw new Error(`Belfry needs Postgres 15 or later, and this is ${server?.name}.`);
  if (server.encoding !== "UTF8" && server.encoding !== "SQL_ASCII") {
    throw new Error(
      `this database's encoding is ${server.encoding}, which cannot hold every id. Use a UTF8 database.`,
    );
  }
}
