import { CompiledQuery, Kysely, PostgresDialect, type RawBuilder, sql } from "kysely";
import { DeadlinePool, type PoolOptions } from "./deadline-pool.js";
import type { Tables } from "./tables.js";

export interface DatabaseOptions {
  readonly url: string;
  readonly schema: string;
}

/** Somewhere to run statements: a pool or a transaction, and the schema that its tables are in. */
export class Session {
  readonly db: Kysely<Tables>;
  #serverVersion: number | undefined;

  constructor(
    readonly unqualified: Kysely<Tables>,
    readonly schema: string,
  ) {
    this.db = unqualified.withSchema(schema);
  }

  /** A table's full name. Nothing relies on `search_path`, which a pooler would not keep. */
  table(name: string): RawBuilder<unknown> {
    return sql.id(this.schema, name);
  }

  async rows<Row>(statement: RawBuilder<Row>): Promise<Row[]> {
    return (await statement.execute(this.unqualified)).rows;
  }

  /** For the statements of every turn, which would take longer to build than to run. */
  async query<Row>(text: string, parameters: unknown[]): Promise<Row[]> {
    return (await this.unqualified.executeQuery<Row>(CompiledQuery.raw(text, parameters))).rows;
  }

  /** As `server_version_num` has it. */
  async serverVersion(): Promise<number> {
    const statement = "select current_setting('server_version_num')::int as number";
    this.#serverVersion ??= (await this.query<{ number: number }>(statement, []))[0]?.number;
    return this.#serverVersion ?? 0;
  }

  transaction<T>(
    work: (session: Session) => Promise<T>,
    isolation: "read committed" | "repeatable read" = "read committed",
  ): Promise<T> {
    return this.unqualified
      .transaction()
      .setIsolationLevel(isolation)
      .execute((transaction) => work(new Session(transaction, this.schema)));
  }
}

const SCHEMA_NAME = /^(?!pg_)[a-z_][a-z0-9_]{0,62}$/;

/** Belfry's schema in one Postgres. Each kind of work has its own pool, so that none can starve another. */
export class Database {
  /** The partition loops: appends, loads, checkpoints and the inbox. */
  readonly loop: Session;
  /** Lists, counts and retention. */
  readonly reads: Session;
  /** Leases, which must be renewed on time however busy the rest is. */
  readonly leases: Session;
  /** Tokens, which every call may be waiting for. */
  readonly access: Session;
  /** Migrations, verification and rebuilds. */
  readonly maintenance: Session;

  constructor({ url, schema }: DatabaseOptions) {
    if (!SCHEMA_NAME.test(schema)) {
      throw new Error(
        `schema: ${JSON.stringify(schema)} must be up to 63 lower-case letters, digits and underscores, and not begin with a digit or pg_.`,
      );
    }
    const open = (options: Omit<PoolOptions, "url">): Session =>
      new Session(
        new Kysely({ dialect: new PostgresDialect({ pool: new DeadlinePool({ url, ...options }) }) }),
        schema,
      );
    this.loop = open({ size: 9, deadlineMs: 10_000 });
    this.reads = open({ size: 4, deadlineMs: 30_000 });
    this.leases = open({ size: 1, deadlineMs: 2000 });
    this.access = open({ size: 1, deadlineMs: 5000 });
    this.maintenance = open({ size: 1, deadlineMs: 3_600_000 });
  }

  async close(): Promise<void> {
    await Promise.all(
      [this.loop, this.reads, this.leases, this.access, this.maintenance].map(({ db }) => db.destroy()),
    );
  }
}
