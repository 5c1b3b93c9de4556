import { CompiledQuery, Kysely, PostgresDialect, type RawBuilder, sql } from "kysely";
import { Dialer } from "./connections/dialer.js";
import { MAX_CONNECTIONS, MIN_CONNECTIONS, Pool } from "./connections/pool.js";
import { readDestination, type SessionKind } from "./connections/url/read-destination.js";
import type { Share } from "./connections/waiters.js";
import type { Tables } from "./tables.js";

export interface DatabaseOptions {
  readonly url: string;
  readonly schema: string;
  /** The most connections to use, from 2 to the default of 16. */
  readonly maxConnections?: number | undefined;
  /** For a command that only reads, and so may run on a standby. */
  readonly isReadOnly?: boolean | undefined;
  /** Is told what an operator should know of the URL or the connections. It is never told a password. */
  readonly warn?: (message: string) => void;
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

/** Belfry's schema in one Postgres. Each kind of work has a capped share of one pool, so that none starves another. */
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
  readonly #pool: Pool;

  constructor(options: DatabaseOptions) {
    const { url, schema, maxConnections = MAX_CONNECTIONS, isReadOnly = false, warn = () => {} } = options;
    if (!SCHEMA_NAME.test(schema)) {
      throw new Error(
        `schema: ${JSON.stringify(schema)} must be up to 63 lower-case letters, digits and underscores, and not begin with a digit or pg_.`,
      );
    }
    if (!(maxConnections >= MIN_CONNECTIONS && maxConnections <= MAX_CONNECTIONS))
      throw new Error(
        `maxConnections: ${maxConnections} must be from ${MIN_CONNECTIONS} to ${MAX_CONNECTIONS}.`,
      );
    const destination = readDestination(url, process.env, warn);
    const dialer = new Dialer(destination, kindsFor(destination.sessionKind, isReadOnly, warn));
    this.#pool = new Pool(dialer, maxConnections, warn);
    const open = (share: Share): Session =>
      new Session(new Kysely({ dialect: new PostgresDialect({ pool: this.#pool.share(share) }) }), schema);
    this.loop = open({ size: 9, deadlineMs: 10_000 });
    this.reads = open({ size: 4, deadlineMs: 30_000 });
    this.leases = open({ size: 1, deadlineMs: 2000, isFirst: true });
    this.access = open({ size: 1, deadlineMs: 5000 });
    this.maintenance = open({ size: 1, deadlineMs: 3_600_000 });
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}

/** The kinds of server to look for, best first, given `target_session_attrs`. */
function kindsFor(asked: SessionKind, isReadOnly: boolean, warn: (message: string) => void): SessionKind[] {
  if (isReadOnly) return asked === "prefer-standby" ? ["standby", "any"] : [asked];
  if (asked === "read-only" || asked === "standby")
    throw new Error(
      `target_session_attrs: ${asked} asks for a server that cannot take writes. Use read-write.`,
    );
  if (asked === "prefer-standby")
    warn("target_session_attrs=prefer-standby has no effect, since Belfry must write.");
  return ["read-write"];
}
