import { steadyClock } from "@belfry/clock";
import { sql } from "kysely";
import type { Database, Session } from "./database.js";
import { raiseFormat } from "./format.js";
import { createLog } from "./migrations/001-log.js";
import { createPipelines } from "./migrations/002-pipelines.js";
import { createAccess } from "./migrations/003-access.js";
import { createInbox } from "./migrations/004-inbox.js";
import { createFormats } from "./migrations/005-formats.js";

interface Migration {
  readonly run: (session: Session) => Promise<void>;
  /** The format that needs it. The release of the format before must be able to run over it. */
  readonly format: number;
}

/** In order. One that has been released never changes. */
const MIGRATIONS: readonly Migration[] = [
  { run: createLog, format: 1 },
  { run: createPipelines, format: 1 },
  { run: createAccess, format: 1 },
  { run: createInbox, format: 1 },
  { run: createFormats, format: 2 },
];

/** While a migration waits for a table, so does all that comes after it, the renewal of leases included. */
const MAX_LOCK_WAIT_MS = 200;
const RETRY_MS = 500;
const MAX_TRYING_MS = 3_600_000;
const LOCK_FAILURES = ["55P03", "40P01"];

const OLDEST_POSTGRES = 150_000;

/**
 * Brings the schema up to date, all or nothing. Replicas may race: they queue on a lock that ends
 * with the transaction, and all but the first find nothing to do. One that cannot have a table at once,
 * as during a dump, gives way and tries again, and `onBlocked` hears of that once.
 */
export async function migrate(database: Database, onBlocked?: () => void): Promise<void> {
  // On a pool with a short deadline, so that a wrong address fails promptly.
  await checkServer(database.loop);
  const startMs = steadyClock.now();
  for (let tries = 1; ; tries++) {
    try {
      return await database.maintenance.transaction(applyMissing);
    } catch (error) {
      const isBlocked = LOCK_FAILURES.includes((error as { code?: string }).code ?? "");
      if (!isBlocked || steadyClock.since(startMs) > MAX_TRYING_MS) throw error;
    }
    if (tries === 1) onBlocked?.();
    await steadyClock.sleep(RETRY_MS);
  }
}

/**
 * A release refuses to start if `migrations` has more rows than it knows. So those of a format that has not been
 * reached wait in `early_migrations`, and until then a replica of the release before can still be restarted.
 */
async function applyMissing(session: Session): Promise<void> {
  const { schema } = session;
  await session.rows(sql`select pg_advisory_xact_lock(hashtextextended(${`belfry.${schema}`}, 0))`);
  // Not "if not exists", which needs the right to create schemas even when this one was made for us.
  const found = await session.rows(sql`select from pg_namespace where nspname = ${schema}`);
  if (found.length === 0) await session.rows(sql`create schema ${sql.id(schema)}`);
  await session.rows(
    sql`create table if not exists ${session.table("migrations")} (version integer primary key)`,
  );

  const { reached, applied } = await countMigrations(session);
  if (reached > MIGRATIONS.length) {
    throw new Error(
      `schema ${schema} is at version ${reached}, and this release knows only ${MIGRATIONS.length}. Run a newer Belfry.`,
    );
  }
  await session.rows(sql`set local lock_timeout = ${sql.lit(MAX_LOCK_WAIT_MS)}`);
  for (const [offset, { run, format }] of MIGRATIONS.slice(applied).entries()) {
    await run(session);
    const version = applied + offset + 1;
    await session.rows(
      format === 1
        ? sql`insert into ${session.table("migrations")} values (${version})`
        : sql`insert into ${session.table("early_migrations")} values (${version}, ${format})`,
    );
  }
  // A new schema has no older release to wait for, and one that has risen keeps nothing back.
  if (applied === 0) await raiseFormat(session);
  await session.rows(sql`
    with moved as (delete from ${session.table("early_migrations")} where format <= (select level from ${session.table("format")}) returning version)
    insert into ${session.table("migrations")} select version from moved`);
}

/** In one statement, because a rise of the level may move rows from one table to the other at any time. */
async function countMigrations(session: Session): Promise<{ reached: number; applied: number }> {
  const hasEarly = await session.rows(
    sql`select from pg_tables where schemaname = ${session.schema} and tablename = 'early_migrations'`,
  );
  const early =
    hasEarly.length > 0 ? sql`union all select true from ${session.table("early_migrations")}` : sql``;
  const rows = await session.rows(
    sql<{ isEarly: boolean }>`select false as "isEarly" from ${session.table("migrations")} ${early}`,
  );
  return { reached: rows.filter(({ isEarly }) => !isEarly).length, applied: rows.length };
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
