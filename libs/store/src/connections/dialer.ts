import { lookup } from "node:dns/promises";
import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";
import { steadyClock } from "@belfry/clock";
import pg from "pg";
import { type Backend, handshake, objectionTo } from "./handshake.js";
import { type Client, logIn } from "./log-in.js";
import { openSocket, type Route, TlsFailed } from "./open-socket.js";
import type { Destination, SessionKind } from "./url/read-destination.js";
import { type Host, labelOf } from "./url/read-hosts.js";

/** For a login at one address, unless `connect_timeout` gives another. */
const MAX_LOGIN_MS = 10_000;
/** An address that has sent no byte by now is passed over. Waiting longer would hold up a failover. */
const MAX_SILENCE_MS = 2000;
export const TOO_MANY_CONNECTIONS = "53300";
/** The others are "starting or stopping" and "no such database". With TLS or without, they are the same. */
const FINAL_REFUSALS = [TOO_MANY_CONNECTIONS, "57P03", "3D000"];

/** A new connection, and how it was made. */
export interface Line {
  readonly client: Client;
  readonly socket: Socket;
  readonly route: Route;
  readonly backend: Backend;
}

/** Tries a destination's hosts, and each one's addresses, until a server of the right kind lets it in. */
export class Dialer {
  /** The addresses that have failed since they last worked, oldest failure first. They are tried last. */
  readonly #failed = new Set<string>();
  readonly #sockets = new Set<Socket>();
  #hasConnected = false;
  #isClosed = false;

  constructor(
    private readonly destination: Destination,
    /** What to look for, best first. */
    private readonly kinds: readonly SessionKind[],
  ) {}

  async dial(): Promise<Line> {
    const failures = new Map<string, Error>();
    const hosts = await this.#addresses(failures);
    for (const kind of this.kinds) {
      for (const host of hosts) {
        // The only hope of a process that is starting may be slow, as a database that must be woken is.
        const isPatient = !this.#hasConnected && host === hosts.at(-1);
        try {
          const line = await this.#tryHost(host, kind, isPatient);
          this.#failed.delete(keyOf(host));
          this.#hasConnected = true;
          return line;
        } catch (error) {
          failures.set(keyOf(host), error as Error);
          this.suspect(host);
        }
      }
    }
    throw combine(failures);
  }

  /** Puts an address last. */
  suspect(host: Host): void {
    this.#failed.delete(keyOf(host));
    this.#failed.add(keyOf(host));
  }

  close(): void {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.destroy(new Error("the connection pool was closed"));
  }

  async #addresses(failures: Map<string, Error>): Promise<Host[]> {
    const { hosts, isShuffled, connectMs = MAX_LOGIN_MS } = this.destination;
    const resolve = async (host: Host): Promise<Host[]> => {
      if (host.path || host.address) return [host];
      const deadline = steadyClock.timer(connectMs, { unref: true });
      try {
        const found = await Promise.race([lookup(host.name, { all: true }), deadline]);
        if (!Array.isArray(found)) throw new Error(`${host.name} was not resolved within ${connectMs} ms`);
        return found.map(({ address }) => ({ ...host, address }));
      } catch (error) {
        failures.set(labelOf(host), error as Error);
        return [];
      } finally {
        deadline.stop();
      }
    };
    const all = (await Promise.all(hosts.map(resolve))).flat();
    for (const key of this.#failed) if (!all.some((host) => keyOf(host) === key)) this.#failed.delete(key);
    const failed = [...this.#failed];
    return all
      .map((host) => ({ host, rank: failed.indexOf(keyOf(host)) + (isShuffled ? Math.random() : 0) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ host }) => host);
  }

  async #tryHost(host: Host, kind: SessionKind, isPatient: boolean): Promise<Line> {
    const { destination } = this;
    const failures = new Map<string, Error>();
    for (const isEncrypted of host.path ? [false] : destination.tls.tries) {
      const outcome = await this.#tryRoute({ destination, host, isEncrypted }, kind, isPatient);
      if (!("error" in outcome)) return outcome;
      failures.set(isEncrypted ? "with TLS" : "without TLS", outcome.error);
      if (!outcome.mayFallBack) break;
    }
    throw combine(failures);
  }

  async #tryRoute(
    route: Route,
    kind: SessionKind,
    isPatient: boolean,
  ): Promise<Line | { error: Error; mayFallBack: boolean }> {
    const { connectMs = MAX_LOGIN_MS } = this.destination;
    const sockets: Socket[] = [];
    let timedOut: Error | undefined;
    const giveUp = (afterMs: number): void => {
      timedOut = new Error(`Postgres did not answer within ${afterMs} ms`);
      sockets.at(-1)?.destroy(timedOut);
    };
    const timers = [
      steadyClock.after(connectMs, () => giveUp(connectMs)),
      steadyClock.after(MAX_SILENCE_MS, () => {
        if (!isPatient && sockets.every(({ bytesRead }) => bytesRead === 0)) giveUp(MAX_SILENCE_MS);
      }),
    ];
    let isRefusable = false;
    try {
      if (this.#isClosed) throw new Error("the connection pool was closed");
      const socket = await openSocket(route, (opened) => {
        sockets.push(opened);
        this.#sockets.add(opened);
      });
      const isEncrypted = socket instanceof TLSSocket;
      isRefusable = isEncrypted === route.isEncrypted;
      const client = await logIn(route, socket);
      isRefusable = false;
      const backend = await handshake(client);
      const objection = objectionTo(backend, kind);
      if (!objection) return { client, socket, backend, route: { ...route, isEncrypted } };
      await dismiss(client, backend);
      throw objection;
    } catch (caught) {
      for (const socket of sockets.toReversed()) socket.destroy();
      const error = timedOut ?? (caught as Error);
      const isRefusal = error instanceof pg.DatabaseError && !FINAL_REFUSALS.includes(error.code ?? "");
      return { error, mayFallBack: error instanceof TlsFailed || (isRefusable && isRefusal) };
    } finally {
      for (const timer of timers) timer.stop();
      for (const socket of sockets) this.#sockets.delete(socket);
    }
  }
}

/** A pooler closes the server connection of a client that leaves in a transaction, and so finds the new primary. */
async function dismiss(client: Client, { isPooled, isReadOnly }: Backend): Promise<void> {
  if (isPooled && isReadOnly) client.connection.query("begin");
  await client.end();
}

function keyOf(host: Host): string {
  return labelOf({ ...host, name: host.address ?? host.name });
}

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** One error that tells of every try. It has Postgres's code if any try has, and "too many" before others. */
function combine(failures: ReadonlyMap<string, Error>): Error {
  const errors = [...failures.values()];
  const cause =
    errors.find((error) => codeOf(error) === TOO_MANY_CONNECTIONS) ??
    errors.find((error) => error instanceof pg.DatabaseError) ??
    errors[0];
  if (cause && errors.every(({ message }) => message === cause.message)) return cause;
  // In a fixed order, so that the same trouble reads the same from one try to the next.
  const tries = [...failures].map(([where, { message }]) => `${where}: ${message.replace(/\.$/, "")}`).sort();
  return Object.assign(new Error(tries.join("; "), { cause }), { code: codeOf(cause) });
}
