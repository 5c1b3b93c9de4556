import { steadyClock } from "@belfry/clock";
import { startEmbeddedPostgres } from "@belfry/store/embedded";
import { createLogger, isLoopback, startServer } from "@belfry/timer";
import { accessOf } from "./access-of.js";
import { explainDatabaseError } from "./explain-database-error.js";
import type { DatabaseFlags, ServerFlags } from "./server-flags.js";

/** Long enough for the embedded Postgres to stop. */
const EXIT_GRACE_MS = 2000;

export async function runDev(
  flags: ServerFlags & { readonly data: string; readonly schema: string },
): Promise<void> {
  const stopped = stopSignal();
  const postgres = await startEmbeddedPostgres({ dataDir: flags.data });
  try {
    await runServer({ ...flags, databaseUrl: postgres.url, virtualClocks: true }, stopped);
  } finally {
    await postgres.stop();
  }
}

/** Serves until SIGINT or SIGTERM. */
export async function runServer(
  flags: ServerFlags & DatabaseFlags & { readonly virtualClocks?: boolean },
  stopped?: Promise<string>,
): Promise<void> {
  const log = createLogger({ level: flags.logLevel, format: flags.logFormat });
  const server = await startServer({
    ...flags,
    ...accessOf(flags),
    advertiseAddress: flags.advertiseAddress,
    virtualClocks: flags.virtualClocks ?? false,
    dashboardDirectory: new URL(".", import.meta.resolve("@belfry/dashboard/index.html")),
    resolutionMs: flags.resolution,
    retentionMs: flags.retention,
    shutdownMs: flags.shutdownTimeout,
    log,
  }).catch((error: unknown) => {
    throw explainDatabaseError(error, flags.databaseUrl);
  });
  const stopping = stopped ?? stopSignal();
  const { address, httpAddress } = server;
  const scheme = flags.tlsCert ? "https" : "http";
  const dashboard = isLoopback(flags.host) ? `${scheme}://${httpAddress}` : undefined;
  // At every level, since programs that start a server wait for this line.
  log.child({}, { level: "info" }).info({ address, httpAddress, dashboard, pid: process.pid }, "ready");
  log.info({ signal: await stopping }, "stopping");
  await server.stop();
  // An exporter whose collector is away would otherwise go on trying, past the deadline.
  steadyClock.after(EXIT_GRACE_MS, () => process.exit(), { unref: true });
}

/** A repeat is ignored: npm passes on a Ctrl-C that the terminal has also sent, and the stop has a deadline. */
function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, resolve);
  });
}
