import { steadyClock } from "@belfry/clock";
import { Catalog, Database, Inbox, Leases, migrate, Tokens } from "@belfry/store";
import type { Logger } from "pino";
import { Authenticator } from "./access/authenticator.js";
import { Certificates, type TlsFiles } from "./access/certificates.js";
import { guard } from "./access/guard.js";
import { Balancer } from "./cluster/balancer.js";
import { housekeeping } from "./cluster/housekeeping.js";
import { RENEW_EVERY_MS } from "./cluster/lease.js";
import { Namespaces } from "./cluster/namespaces.js";
import { PartitionHost } from "./cluster/partition-host.js";
import { repeat } from "./cluster/repeat.js";
import { warmUp } from "./cluster/warm-up.js";
import { WorkerStreams } from "./delivery/worker-streams.js";
import { INTAKE_EVERY_MS, Intake } from "./inbox/intake.js";
import { Locator } from "./routing/locator.js";
import { Peers } from "./routing/peers.js";
import { services } from "./rpc/services.js";
import { runAside } from "./sharing/side-thread.js";
import { Metrics } from "./telemetry/metrics.js";
import { startTelemetry } from "./telemetry/telemetry.js";
import { advertisedAddress, joinHostPort } from "./transport/addresses.js";
import { type Listener, listen } from "./transport/listen.js";

const BALANCE_EVERY_MS = 250;
const RELOAD_EVERY_MS = 2000;
/** What is left of the shutdown deadline is at least this, for calls to be told why they end. */
const MIN_CLOSE_MS = 200;

export interface ServerOptions {
  readonly databaseUrl: string;
  readonly databaseConnections?: number | undefined;
  readonly schema: string;
  readonly host: string;
  readonly port: number;
  readonly httpPort: number;
  readonly allowedHosts: readonly string[];
  readonly dashboardDirectory?: URL | undefined;
  /** How other replicas reach this one: HOST, or HOST:PORT. */
  readonly advertiseAddress: string | undefined;
  /** Whether calls need a bearer token. */
  readonly auth: boolean;
  readonly tls: TlsFiles | undefined;
  readonly virtualClocks: boolean;
  readonly resolutionMs: number;
  readonly retentionMs: number;
  readonly shutdownMs: number;
  readonly log: Logger;
}

export interface Server {
  /** HOST:PORT of gRPC. */
  readonly address: string;
  readonly httpAddress: string;
  /** Hands the partitions over and closes the ports, within `shutdownMs` whatever hangs. */
  stop(): Promise<void>;
}

/** Migrates the schema, takes a lease and serves. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { log, resolutionMs, retentionMs, virtualClocks } = options;
  const certificates = options.tls && (await Certificates.load(options.tls));
  const database = new Database({
    url: options.databaseUrl,
    schema: options.schema,
    maxConnections: options.databaseConnections,
    warn: (message) => log.warn(message),
  });
  const telemetry = await startTelemetry(process.env, log);
  const metrics = new Metrics(database);
  const namespaces = new Namespaces(new Catalog(database));
  const host = new PartitionHost({
    database,
    namespaces,
    resolutionMs,
    log,
    observerFor: telemetry.observerFor,
  });

  const leases = new Leases(database);
  const peers = new Peers({ secret: () => host.lease?.secret ?? "", tls: certificates });
  const balancer = new Balancer(host, leases, peers);
  const intake = new Intake(new Inbox(database), host, log);
  const workerStreams = new WorkerStreams();
  const api = services({
    intake,
    database,
    host,
    locator: new Locator(host, namespaces, leases, peers),
    namespaces,
    virtualClocks,
    workerStreams,
  });
  const authenticator = options.auth ? new Authenticator(new Tokens(database)) : undefined;

  let listener: Listener | undefined;
  const advertised = (port: number): string =>
    advertisedAddress(options.advertiseAddress, options.host, port);
  try {
    await migrate(database, () =>
      log.warn("the migration waits for a table that another session holds, such as a dump"),
    );
    await warmUp(database, leases).catch((error: unknown) => log.warn({ err: error }, "warming up failed"));
    listener = await listen({
      ...options,
      certificates,
      implementations: authenticator ? api.map((service) => guard(service, authenticator)) : api,
      transcode: (task, signal) => runAside("", task, signal),
      isReady: () => host.isReady,
      metrics: () =>
        metrics.scrape({
          hosted: host.hosted,
          isReady: host.isReady,
          failureCount: host.failureCount,
          unservedCount: balancer.unservedCount,
          rejectedCount: intake.rejectedCount,
          hasFormat: host.hasFormat,
        }),
    });
    await host.keepLease(advertised(listener.port));
    await host.reachFormat();
  } catch (error) {
    await listener?.close(0);
    await database.close();
    throw error;
  }

  const { port, httpPort, close } = listener;
  const stopping = new AbortController();
  const { signal } = stopping;
  const chores = [
    { name: "renewing the lease", everyMs: RENEW_EVERY_MS, run: () => host.keepLease(advertised(port)) },
    {
      name: "balancing partitions",
      everyMs: BALANCE_EVERY_MS,
      run: async () => (host.isReady ? balancer.balance() : undefined),
    },
    { name: "looking at the inbox", everyMs: INTAKE_EVERY_MS, run: () => intake.poll() },
    ...(certificates
      ? [{ name: "reloading certificates", everyMs: RELOAD_EVERY_MS, run: () => certificates.reload() }]
      : []),
    ...housekeeping({ database, host, namespaces, retentionMs, signal }),
  ];
  for (const chore of chores) void repeat(chore, signal, log);

  return {
    address: joinHostPort(options.host, port),
    httpAddress: joinHostPort(options.host, httpPort),
    async stop() {
      const deadline = steadyClock.timer(options.shutdownMs);
      const deadlineMs = steadyClock.now() + options.shutdownMs;
      const handedOver = balancer
        .drain()
        .catch((error: unknown) => log.warn({ err: error }, "the lease was left to expire"));
      await Promise.race([Promise.all([handedOver, workerStreams.dismissAll()]), deadline]);
      const exported = telemetry.close();
      stopping.abort();
      await close(Math.max(MIN_CLOSE_MS, Math.min(steadyClock.until(deadlineMs), 1000)));
      peers.keepOnly([]);
      await Promise.race([exported, deadline]);
      deadline.stop();
      await Promise.race([database.close(), steadyClock.timer(MIN_CLOSE_MS, { unref: true })]);
    },
  };
}
