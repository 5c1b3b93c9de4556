import { isLoopback, type ServerOptions } from "@belfry/timer";
import { UsageError } from "../usage-error.js";
import type { ServerFlags } from "./server-flags.js";

/** Checks that the flags for tokens and TLS go together, and that a server is not open to all by accident. */
export function accessOf(flags: ServerFlags): Pick<ServerOptions, "auth" | "tls"> {
  const {
    host,
    auth = false,
    tlsCert: cert,
    tlsKey: key,
    tlsCa: ca,
    tlsClientAuth = false,
    tlsServerName,
  } = flags;
  if (!isLoopback(host) && !auth && !tlsClientAuth && !flags.allowUnauthenticated) {
    throw new UsageError(
      `--host ${host} is beyond loopback, and anyone who reaches it could do anything. Add --auth or --tls-client-auth; or --allow-unauthenticated, if the network keeps others out.`,
    );
  }
  if (!cert && !key && !ca && !tlsClientAuth && !tlsServerName) return { auth, tls: undefined };
  if (!cert || !key) throw new UsageError("TLS needs both --tls-cert and --tls-key.");
  if (tlsClientAuth && !ca)
    throw new UsageError(
      "--tls-client-auth needs --tls-ca, the authority that signs the clients' certificates.",
    );
  return { auth, tls: { cert, key, ca, requiresClientCert: tlsClientAuth, serverName: tlsServerName } };
}
