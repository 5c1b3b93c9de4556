import { Database } from "@belfry/store";
import { reachEmbeddedPostgres } from "@belfry/store/embedded";
import { writeNote } from "../output/write-out.js";
import { explainDatabaseError } from "./explain-database-error.js";

/** Names a database by its URL, or else by the data directory of `belfry dev`. */
export interface DirectFlags {
  readonly databaseUrl?: string;
  readonly data: string;
  readonly schema: string;
  readonly json?: boolean;
}

const UNDEFINED_TABLE = "42P01";

/** For the commands that go to Postgres themselves, and so need no server and no token. */
export async function withDatabase<T>(
  flags: DirectFlags,
  work: (database: Database) => Promise<T>,
  { isReadOnly = false } = {},
): Promise<T> {
  const postgres = flags.databaseUrl
    ? { url: flags.databaseUrl, stop: async () => {} }
    : await reachEmbeddedPostgres(flags.data);
  let database: Database | undefined;
  try {
    database = new Database({
      url: postgres.url,
      schema: flags.schema,
      isReadOnly,
      warn: (message) => writeNote(`belfry: warning: ${message}`),
    });
    return await work(database);
  } catch (error) {
    const isEmpty = (error as { code?: string }).code === UNDEFINED_TABLE;
    throw isEmpty
      ? new Error(`schema "${flags.schema}" has no Belfry tables. Check --schema.`)
      : explainDatabaseError(error, postgres.url);
  } finally {
    await database?.close();
    await postgres.stop();
  }
}
