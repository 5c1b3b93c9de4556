import { realClock } from "@belfry/clock";
import type { PostgresPool, PostgresPoolClient } from "kysely";
import pg from "pg";
import { copyOut } from "./copy-out.js";

export interface PoolOptions {
  readonly url: string;
  readonly size: number;
  /** For a connection, and then for each statement. */
  readonly deadlineMs: number;
}

/** Positions, epochs and milliseconds stay far below 2^53. */
const TYPES = new pg.TypeOverrides();
TYPES.setTypeParser(pg.types.builtins.INT8, Number);

/**
 * A pool whose every wait ends. The deadline is kept on this side, because a network that swallows
 * traffic also swallows the server's own timeouts, and a connection that has missed one is destroyed.
 */
export class DeadlinePool implements PostgresPool {
  readonly #pool: pg.Pool;
  /**
   * Each connection as kysely sees it. It keeps what it is given in a WeakMap, which only a full garbage
   * collection clears, so a new one for each statement would make every statement's garbage old.
   */
  readonly #clients = new Map<pg.PoolClient, PostgresPoolClient>();

  constructor({ url, size, deadlineMs }: PoolOptions) {
    this.#pool = new pg.Pool({
      connectionString: url,
      application_name: "belfry",
      max: size,
      connectionTimeoutMillis: deadlineMs,
      idleTimeoutMillis: 60_000,
      keepAlive: true,
      types: TYPES,
    });
    // A connection that dies fails its statement, or is dropped if idle. Unheard, it would end the process.
    this.#pool.on("error", () => {});
    this.#pool.on("connect", (client) => {
      client.on("error", () => {});
      this.#clients.set(client, withDeadline(client, deadlineMs));
    });
    this.#pool.on("remove", (client) => this.#clients.delete(client));
  }

  async connect(): Promise<PostgresPoolClient> {
    const client = await this.#pool.connect();
    return this.#clients.get(client) as PostgresPoolClient;
  }

  /** Fails the statements under way, so that it returns even if the network has gone. */
  async end(): Promise<void> {
    const clients = [...this.#clients.keys()];
    const ended = this.#pool.end();
    for (const client of clients) sever(client, new Error("the connection pool was closed"));
    await ended;
  }
}

function withDeadline(client: pg.PoolClient, deadlineMs: number): PostgresPoolClient {
  let isBroken = false;
  const query = async (text: string, values: unknown[]): Promise<Pick<pg.QueryResult, "rows">> => {
    const deadline = realClock.after(deadlineMs, () =>
      sever(client, new Error(`Postgres did not answer within ${deadlineMs} ms`)),
    );
    try {
      return await (text.startsWith("copy ") ? copyOut(client, text) : client.query(text, values));
    } catch (error) {
      isBroken ||= !(error instanceof pg.DatabaseError && error.severity === "ERROR");
      throw error;
    } finally {
      deadline.stop();
    }
  };
  // Kysely's type also has an overload for cursors, which nothing here uses.
  return {
    query: query as unknown as PostgresPoolClient["query"],
    release: (isDiscarded?: boolean) => client.release(isBroken || isDiscarded),
  };
}

function sever(client: pg.PoolClient, reason: Error): void {
  (client as unknown as pg.Client).connection.stream.destroy(reason);
}
