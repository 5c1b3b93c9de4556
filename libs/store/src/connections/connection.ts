import { steadyClock, type Timer } from "@belfry/clock";
import type { PostgresPoolClient } from "kysely";
import pg from "pg";
import { copyOut } from "../copy-out.js";
import type { Line } from "./dialer.js";
import { READ_ONLY_TRANSACTION } from "./handshake.js";
import { Prelude } from "./prelude.js";

/** Terminate, with no FIN: a proxy would answer that with its own, which would pass for the backend's end. */
const TERMINATE = Buffer.from([0x58, 0, 0, 0, 4]);

type Result = Pick<pg.QueryResult, "rows">;

export interface ConnectionOwner {
  /** Its holder is done with it. */
  released(connection: Connection, isDiscarded: boolean): void;
  /** It can run nothing more, and the cause may hold for others too. */
  failed(connection: Connection): void;
  closed(connection: Connection): void;
}

/**
 * One connection, whose every statement ends. The deadline is kept on this side, because a network
 * that swallows traffic also swallows the server's own timeouts.
 */
export class Connection {
  /**
   * As kysely sees it. It keeps what it is given in a WeakMap, which only a full garbage collection
   * clears, so a new one for each statement would make every statement's garbage old.
   */
  readonly forKysely: PostgresPoolClient;
  /** For each statement of its present holder. */
  deadlineMs = 0;
  /** Whether the backend may be running a statement. It stays true if the socket breaks meanwhile. */
  isRunning = false;
  /** Why it takes no more statements. */
  endReason: Error | undefined;
  readonly #owner: ConnectionOwner;
  readonly #prelude: Prelude | undefined;
  readonly #deadline: Timer;
  #resolve: ((result: Result) => void) | undefined;
  #reject: ((error: Error) => void) | undefined;
  #isBeginning = false;
  #isUnreplicated = false;
  #isReadOnly = false;

  constructor(
    readonly line: Line,
    owner: ConnectionOwner,
  ) {
    const { client, socket, backend } = line;
    this.#owner = owner;
    this.#prelude = backend.isPooled ? new Prelude(backend.serverVersion) : undefined;
    this.#deadline = steadyClock.after(Infinity, () =>
      this.#fail(new Error(`Postgres did not answer within ${this.deadlineMs} ms`)),
    );
    this.#deadline.stop();
    // Kysely's type also has an overload for cursors, which nothing here uses.
    this.forKysely = {
      query: this.query.bind(this) as unknown as PostgresPoolClient["query"],
      release: (isDiscarded?: boolean) =>
        owner.released(this, isDiscarded === true || client.getTransactionStatus() !== "I"),
    };
    // By its routine, because its code is that of any warning and its text may be in any language.
    client.on("notice", ({ routine }) => {
      if (routine === "SyncRepWaitForLSN") this.#isUnreplicated = true;
    });
    client.on("error", (error) => this.#fail(error));
    socket.once("close", () => owner.closed(this));
  }

  query(text: string, values: unknown[]): Promise<Result> {
    if (this.endReason) return Promise.reject(copyOf(this.endReason));
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      this.isRunning = true;
      this.#isUnreplicated = false;
      this.#deadline.reset(this.deadlineMs);
      this.#send(text, values);
    });
  }

  /** Fails the statement under way, and takes leave of the server once that has ended there too. */
  end(reason: Error): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.#deadline.stop();
    this.#reject?.(copyOf(reason));
    if (!this.isRunning) this.#takeLeave();
  }

  #send(text: string, values: unknown[]): void {
    const { client } = this.line;
    const prelude = this.#prelude && client.getTransactionStatus() === "I" ? this.#prelude : undefined;
    if (text.startsWith("copy ")) {
      const via = prelude ? { query: (query: pg.Query) => client.query(prelude.before(query)) } : client;
      copyOut(via as pg.ClientBase, text).then((result) => this.#settle(undefined, result), this.#settle);
      return;
    }
    const begin = prelude?.afterBegin(text);
    this.#isBeginning = begin !== undefined;
    const query = new pg.Query(begin ?? text, values, this.#settle);
    client.query(prelude && !begin ? prelude.before(query) : query);
  }

  readonly #settle = (error: Error | undefined, results?: Result | Result[]): void => {
    const isFromServer = error instanceof pg.DatabaseError;
    const { socket } = this.line;
    if (!error || isFromServer || socket.writable) this.isRunning = false;
    if (this.endReason) {
      if (!this.isRunning) this.#takeLeave();
      return;
    }
    this.#deadline.stop();
    if (error) this.#reject?.(error);
    else if (this.#isUnreplicated) this.#reject?.(unreplicated());
    else this.#resolve?.(this.#own(results as Result | Result[]));
    this.#resolve = this.#reject = undefined;

    this.#isReadOnly = isFromServer && error.code === READ_ONLY_TRANSACTION;
    if (error && (!isFromServer || this.#isReadOnly || isFatal(error))) this.#fail(error);
  };

  /** The statement's own result, from among those of the prelude. */
  #own(results: Result | Result[]): Result {
    if (!Array.isArray(results)) return results;
    return results.at(this.#isBeginning ? 0 : -1) as Result;
  }

  #fail(reason: Error): void {
    if (this.endReason) return;
    this.end(reason);
    this.#owner.failed(this);
  }

  #takeLeave(): void {
    const { client, socket, backend } = this.line;
    if (!socket.writable) return;
    socket.cork();
    // A pooler closes the server connection of a client that leaves in a transaction.
    if (backend.isPooled && this.#isReadOnly) client.connection.query("begin");
    socket.write(TERMINATE);
    socket.uncork();
  }
}

/** The severity may be in any language, so the usual codes count too. */
function isFatal({ severity, code = "" }: pg.DatabaseError): boolean {
  return severity === "FATAL" || severity === "PANIC" || code.startsWith("57P");
}

function unreplicated(): Error {
  return new Error("the wait for the synchronous standby was cancelled, so a failover may lose this commit");
}

/** Kysely adds to the stack of each error that it is given. */
export function copyOf(error: Error): Error {
  const { code, cause } = error as Error & { code?: string };
  return Object.assign(new Error(error.message, { cause }), { code });
}
