import { steadyClock } from "@belfry/clock";
import type { Connection } from "./connection.js";
import { requestCancel } from "./request-cancel.js";

/** A backend that is well has gone by then, and needs no probe. */
const ROUND_MS = 250;
const CANCEL_EVERY_MS = 1000;
const MAX_CANCEL_MS = 2000;
/** Behind a pooler no probe can tell a stuck backend from a deaf socket, so a statement counts only this long. */
const MAX_POOLED_WAIT_MS = 30_000;

const STILL_THERE = `
  select given.pid from unnest($1::int[], $2::text[]) as given(pid, started_at), pg_stat_get_activity(given.pid) as found
  where extract(epoch from found.backend_start)::text is not distinct from given.started_at`;
const TERMINATE = `select pg_terminate_backend(pid) from (${STILL_THERE}) as left_behind`;

export interface DepartureOptions {
  /** Lends a connection to `work`, before all others who wait. */
  withProbe(work: (probe: Connection) => Promise<void>): Promise<void>;
  onGone(): void;
}

/**
 * The connections that have ended on this side, and whose backends may live on: in a wait for a lock or a
 * standby, on a stalled disk, or behind a network that has gone deaf. They count against the pool until they go.
 */
export class Departures {
  readonly #connections = new Set<Connection>();
  readonly #closed = new AbortController();
  #isWatching = false;

  constructor(private readonly options: DepartureOptions) {}

  get count(): number {
    return this.#connections.size;
  }

  add(connection: Connection): void {
    const { backend, socket } = connection.line;
    if (this.#connections.has(connection)) return;
    // A pooler's idle client has no backend.
    if (!connection.isRunning && (backend.isPooled || socket.closed)) {
      socket.destroySoon();
      return;
    }
    this.#connections.add(connection);
    void this.#cancel(connection);
    void this.#watch();
  }

  /** Postgres closes a socket only as its backend exits. One that closes in mid-statement may have been cut. */
  noteClosed(connection: Connection): void {
    if (!connection.isRunning || connection.line.backend.isPooled) this.#forget(connection);
  }

  /** Backends of any other server are no burden on this one. */
  keepOnly(serverStartedAt: string): void {
    for (const connection of this.#connections)
      if (connection.line.backend.serverStartedAt !== serverStartedAt) this.#forget(connection);
  }

  close(): void {
    this.#closed.abort();
    for (const connection of this.#connections) this.#forget(connection);
  }

  #forget(connection: Connection): void {
    connection.line.socket.destroy();
    if (this.#connections.delete(connection)) this.options.onGone();
  }

  /** Again and again, since a request that arrives before its statement does nothing. */
  async #cancel(connection: Connection): Promise<void> {
    const { line } = connection;
    const sinceMs = steadyClock.now();
    while (connection.isRunning && this.#connections.has(connection)) {
      const wasHeard = await requestCancel(line, MAX_CANCEL_MS);
      if (line.backend.isPooled && (!wasHeard || steadyClock.since(sinceMs) > MAX_POOLED_WAIT_MS)) break;
      await this.#pause(CANCEL_EVERY_MS);
    }
    if (line.backend.isPooled) this.#forget(connection);
  }

  async #watch(): Promise<void> {
    if (this.#isWatching) return;
    this.#isWatching = true;
    while (this.#connections.size > 0) {
      const before = [...this.#connections];
      await this.#pause(ROUND_MS);
      const overdue = before.filter((connection) => this.#connections.has(connection));
      // Whatever keeps the probe from Postgres also fails the callers, who report it.
      if (overdue.length > 0)
        await this.options.withProbe((probe) => this.#probe(probe, overdue)).catch(() => {});
    }
    this.#isWatching = false;
  }

  /** Behind a pooler it has only to connect, which finds out whether there is a new server. */
  async #probe(probe: Connection, overdue: readonly Connection[]): Promise<void> {
    const direct = overdue.filter(
      ({ line: { backend } }) =>
        !backend.isPooled && backend.serverStartedAt === probe.line.backend.serverStartedAt,
    );
    if (direct.length === 0) return;
    const backends = direct.map(({ line }) => line.backend);
    const names = [backends.map(({ pid }) => pid), backends.map(({ startedAt }) => startedAt)];
    const { rows } = await probe.query(STILL_THERE, names);
    for (const connection of direct)
      if (!rows.some(({ pid }) => pid === connection.line.backend.pid)) this.#forget(connection);
    // Apart, since a role may lack the right to this and still see them go.
    if (rows.length > 0) await probe.query(TERMINATE, names);
  }

  #pause(ms: number): Promise<void> {
    return steadyClock.sleep(ms, { signal: this.#closed.signal }).catch(() => {});
  }
}
