import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { tlsOptions } from "./tls-options.js";
import type { Destination } from "./url/read-destination.js";
import type { Host } from "./url/read-hosts.js";

const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f]);

/** One way to one server. */
export interface Route {
  readonly destination: Destination;
  /** With its address, unless it is a Unix socket. */
  readonly host: Host;
  readonly isEncrypted: boolean;
}

/** TLS could not be set up with a server that is there. */
export class TlsFailed extends Error {}

/**
 * A socket that is ready for a startup message. `onSocket` is given it before any wait, and ends the
 * wait by destroying it. Where TLS is optional and the server has none, the socket is a plain one.
 */
export async function openSocket(route: Route, onSocket: (socket: Socket) => void): Promise<Socket> {
  const { destination, host, isEncrypted } = route;
  const { tls, keepAliveMs } = destination;
  const plain = host.path
    ? connect(host.path)
    : connect({
        host: host.address,
        port: host.port,
        noDelay: true,
        keepAlive: keepAliveMs !== undefined,
        keepAliveInitialDelay: keepAliveMs,
      });
  onSocket(plain.on("error", () => {}));
  await next(plain, "connect");
  if (!isEncrypted) return plain;

  if (!tls.isDirect) {
    plain.write(SSL_REQUEST);
    // Exactly one byte: any more would have been put there by someone in between.
    const answer = String(await next(plain, "data"));
    if (answer === "N" && tls.tries.includes(false)) return plain;
    if (answer === "N") throw new Error("the server has no TLS, which sslmode asks for.");
    if (answer !== "S") throw new TlsFailed("the server answered the request for TLS with an error.");
  }
  try {
    const options = await tlsOptions(tls, host.name);
    if (plain.destroyed) throw plain.errored ?? new Error("the connection was closed");
    const secure = connectTls({ ...options, socket: plain });
    onSocket(secure.on("error", () => {}));
    await next(secure, "secureConnect");
    if (tls.isDirect && secure.alpnProtocol !== "postgresql")
      throw new Error("the server does not take sslnegotiation=direct");
    return secure;
  } catch (cause) {
    throw new TlsFailed(`TLS failed: ${(cause as Error).message.trim()}`, { cause });
  }
}

/** `once` rejects on an error, but would wait for ever on a socket that merely closes. */
async function next(socket: Socket, event: string): Promise<unknown> {
  const waiting = new AbortController();
  const { signal } = waiting;
  const closed = once(socket, "close", { signal }).then(() => {
    throw new Error("the server closed the connection");
  });
  const [value] = await Promise.race([once(socket, event, { signal }), closed]).finally(() =>
    waiting.abort(),
  );
  return value;
}
