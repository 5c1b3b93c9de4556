import { steadyClock, type Timer } from "@belfry/clock";
import type { PostgresPool, PostgresPoolClient } from "kysely";
import { Connection, type ConnectionOwner, copyOf } from "./connection.js";
import { Departures } from "./departures.js";
import { codeOf, type Dialer, type Line, TOO_MANY_CONNECTIONS } from "./dialer.js";
import { requestCancel } from "./request-cancel.js";
import { MAX_IDLE_MS } from "./session-settings.js";
import { type Share, Waiters } from "./waiters.js";

export const MIN_CONNECTIONS = 2;
/** The last is only ever the probe's. */
export const MAX_CONNECTIONS = 16;
/** After a failed login. While there are connections to wait for, the next is less urgent. */
const REDIAL_MS = 100;
const REDIAL_FOR_MORE_MS = 1000;
const SWEEP_EVERY_MS = 5000;
const MAX_CLOSE_MS = 150;
const PROBE: Share = { size: 1, deadlineMs: 2000, isFirst: true };
/** The lease, then the probe, then all others by how long they have waited. */
const ORDER: readonly ((share: Share) => boolean)[] = [
  (share) => share.isFirst === true && share !== PROBE,
  (share) => share === PROBE,
  (share) => !share.isFirst,
];

interface State {
  holder: Share | undefined;
  idleSinceMs: number;
  /** It was open when another failed, and may share the cause. */
  isSuspect: boolean;
}

/** A process's connections to Postgres, which its kinds of work share. */
export class Pool implements ConnectionOwner {
  readonly #limit: number;
  readonly #open = new Map<Connection, State>();
  /** The last to be used is the next, so that those which are not needed grow old and are closed. */
  readonly #idle: Connection[] = [];
  readonly #waiters = new Waiters();
  readonly #departures = new Departures({
    withProbe: (work) => this.#withProbe(work),
    onGone: () => this.#serve(),
  });
  readonly #sweep: Timer;
  /** Set aside for the lease from its first statement on, so that no other work can starve it. */
  #kept: Connection | undefined;
  #keepsOne = false;
  #dialCount = 0;
  /** Why the last login failed, if it did. Logins are then tried one at a time. */
  #dialError: Error | undefined;
  #pause: Timer | undefined;
  #hasWarned = false;
  #closeReason: Error | undefined;

  constructor(
    private readonly dialer: Dialer,
    limit: number,
    private readonly warn: (message: string) => void,
  ) {
    this.#limit = Math.min(limit, MAX_CONNECTIONS - 1);
    this.#sweep = steadyClock.after(SWEEP_EVERY_MS, () => this.#closeUnused(), { unref: true });
  }

  /** The pool as one kind of work sees it. */
  share(share: Share): PostgresPool {
    const forKysely = (connection: Connection): PostgresPoolClient => connection.forKysely;
    return {
      connect: () => {
        this.#keepsOne ||= share.isFirst === true;
        const ready = this.#waiters.isEmpty && this.#take(share);
        return ready ? Promise.resolve(ready.forKysely) : this.#wait(share).then(forKysely);
      },
      end: () => this.close(),
    };
  }

  /** Fails and cancels the statements under way, and returns even if the network has gone. */
  async close(): Promise<void> {
    if (this.#closeReason) return;
    const reason = new Error("the connection pool was closed");
    this.#closeReason = reason;
    this.#sweep.stop();
    this.#pause?.stop();
    this.dialer.close();
    this.#waiters.rejectAll(() => copyOf(reason));
    const connections = [...this.#open.keys()];
    for (const connection of connections) connection.end(reason);
    const running = connections.filter(({ isRunning }) => isRunning);
    await Promise.all(running.map(({ line }) => requestCancel(line, MAX_CLOSE_MS)));
    for (const { line } of connections) line.socket.destroy();
    this.#departures.close();
  }

  released(connection: Connection, isDiscarded: boolean): void {
    const state = this.#open.get(connection);
    if (!state?.holder) return;
    this.#waiters.countHeld(state.holder, -1);
    state.holder = undefined;
    state.idleSinceMs = steadyClock.now();
    if (isDiscarded || state.isSuspect) this.#drop(connection, "the connection was discarded");
    else if (connection !== this.#kept) this.#idle.push(connection);
    this.#serve();
  }

  failed(connection: Connection): void {
    const state = this.#open.get(connection);
    this.#drop(connection, "the connection failed");
    // Once is enough for one cause. The lease's is spared, since it tests itself twice a second.
    if (state?.holder && !state.isSuspect) {
      this.dialer.suspect(connection.line.route.host);
      for (const [other, otherState] of this.#open) otherState.isSuspect = other !== this.#kept;
      for (const idle of [...this.#idle]) this.#drop(idle, "another connection failed");
    }
    this.#serve();
  }

  closed(connection: Connection): void {
    this.#departures.noteClosed(connection);
  }

  get #count(): number {
    return this.#open.size + this.#dialCount + this.#departures.count;
  }

  #wait(share: Share): Promise<Connection> {
    if (this.#closeReason) return Promise.reject(copyOf(this.#closeReason));
    const waiting = this.#waiters.wait(share, () => {
      const stuck = this.#departures.count > 0 ? ", and statements that were given up have yet to end" : "";
      const why = this.#dialError ? `: ${this.#dialError.message}` : stuck;
      return new Error(
        `Postgres did not answer within ${share.deadlineMs} ms, as no connection came free${why}`,
      );
    });
    this.#serve();
    return waiting;
  }

  async #withProbe(work: (probe: Connection) => Promise<void>): Promise<void> {
    const probe = await this.#wait(PROBE);
    await work(probe).finally(() => this.released(probe, false));
  }

  #take(share: Share): Connection | undefined {
    if (this.#closeReason || !this.#waiters.hasRoom(share)) return undefined;
    // One that was opened beyond the limit is the probe's alone.
    const isWithinLimit = this.#open.size - this.#idle.length + this.#departures.count < this.#limit;
    if (this.#keepsOne && isWithinLimit) this.#kept ??= this.#idle.pop();
    let connection = share.isFirst ? this.#kept : undefined;
    if (!connection || this.#open.get(connection)?.holder)
      connection = isWithinLimit || share === PROBE ? this.#idle.pop() : undefined;
    if (!connection) return undefined;
    (this.#open.get(connection) as State).holder = share;
    connection.deadlineMs = share.deadlineMs;
    this.#waiters.countHeld(share, 1);
    return connection;
  }

  #serve(): void {
    if (this.#waiters.isEmpty) return;
    for (const isChosen of ORDER) this.#serveEach(isChosen);
    if (this.#idle.length > 0 || this.#pause || this.#closeReason) return;
    while (this.#mayDial()) void this.#dial();
  }

  #serveEach(isChosen: (share: Share) => boolean): void {
    for (let waiter = this.#waiters.next(isChosen); waiter; waiter = this.#waiters.next(isChosen)) {
      const connection = this.#take(waiter.share);
      if (!connection) return;
      this.#waiters.remove(waiter);
      waiter.resolve(connection);
    }
  }

  #mayDial(): boolean {
    if (this.#dialCount >= (this.#dialError ? 1 : this.#waiters.servableCount)) return false;
    if (this.#waiters.servableCount === 0) return false;
    if (this.#count < this.#limit) return true;
    // With every place taken, only a probe can find that the backends have gone, or that there is a new server.
    const needsProbe = this.#waiters.isWaiting(PROBE) && !this.#kept && this.#dialCount === 0;
    return needsProbe && (this.#count === this.#limit || this.#open.size === 0);
  }

  async #dial(): Promise<void> {
    this.#dialCount++;
    const outcome = await this.dialer.dial().catch((error: Error) => error);
    this.#dialCount--;
    if (outcome instanceof Error) this.#refused(outcome);
    else if (this.#closeReason) outcome.socket.destroy();
    else this.#admit(outcome);
    this.#serve();
  }

  #admit(line: Line): void {
    const { serverStartedAt } = line.backend;
    this.#dialError = undefined;
    const connection = new Connection(line, this);
    this.#open.set(connection, { holder: undefined, idleSinceMs: steadyClock.now(), isSuspect: false });
    for (const [other, { isSuspect }] of this.#open) {
      const { backend } = other.line;
      // A pooler's clients outlive its servers, so only one that is already in doubt is dropped.
      if (backend.serverStartedAt !== serverStartedAt && (isSuspect || !backend.isPooled))
        this.#drop(other, "Postgres has restarted or failed over");
    }
    this.#idle.push(connection);
    this.#departures.keepOnly(serverStartedAt);
  }

  /** Those who have a connection of ours to wait for go on waiting. */
  #refused(error: Error): void {
    if (this.#closeReason) return;
    this.#dialError = error;
    const isFull = codeOf(error) === TOO_MANY_CONNECTIONS;
    const hasShared = [...this.#open].some(
      ([connection, { isSuspect }]) => connection !== this.#kept && !isSuspect,
    );
    if (isFull && this.#open.size > 0 && !this.#hasWarned) {
      this.#hasWarned = true;
      this.warn(`Postgres refused a connection (${error.message}), so work waits for those that are open.`);
    }
    if (!hasShared && !(isFull && this.#count > 0)) {
      const refusal = (): Error => Object.assign(copyOf(error), { syscall: "connect" });
      this.#waiters.rejectAll(({ isFirst }) => (isFirst && this.#kept ? undefined : refusal()));
    }
    this.#pause?.stop();
    this.#pause = steadyClock.after(hasShared ? REDIAL_FOR_MORE_MS : REDIAL_MS, () => {
      this.#pause = undefined;
      this.#serve();
    });
  }

  #drop(connection: Connection, why: string): void {
    const state = this.#open.get(connection);
    if (!state) return;
    this.#open.delete(connection);
    if (state.holder) this.#waiters.countHeld(state.holder, -1);
    if (connection === this.#kept) this.#kept = undefined;
    if (this.#idle.includes(connection)) this.#idle.splice(this.#idle.indexOf(connection), 1);
    connection.end(new Error(why));
    this.#departures.add(connection);
  }

  #closeUnused(): void {
    for (const [connection, { holder, idleSinceMs }] of this.#open)
      if (!holder && steadyClock.since(idleSinceMs) > MAX_IDLE_MS) this.#drop(connection, "it was not used");
    this.#sweep.reset(SWEEP_EVERY_MS);
  }
}
