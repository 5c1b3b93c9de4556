import { setTimeout as sleep } from "node:timers/promises";
import { startServer, type TestServer } from "@belfry/testing";
import pg from "pg";
import { preload } from "../support/belfry-process.js";
import { atPort } from "../support/fault-proxy.js";
import { TcpProxy } from "../support/tcp-proxy.js";
import { freePorts, startHaproxy, startPgbouncer } from "./daemons.js";
import { PostgresPair } from "./postgres-pair.js";
import { until } from "./until.js";

const REPLICA_COUNT = 3;
const SETTLE_MS = 500;
/** Each SIGUSR2 steps the process's wall clock: to 5 s fast, to 5 s slow, and so on. */
const SKEW = `
  const now = Date.now; let skewMs = 0;
  Date.now = () => now() + skewMs;
  globalThis.Date = new Proxy(Date, {
    construct: (real, given, made) => Reflect.construct(real, given.length > 0 ? given : [Date.now()], made),
  });
  process.on("SIGUSR2", () => { skewMs = skewMs > 0 ? -5000 : 5000; });`;

export interface Replica {
  readonly port: number;
  readonly httpPort: number;
  readonly toPostgres: TcpProxy;
  readonly fromPeers: TcpProxy;
  server: TestServer;
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/** Three replicas behind HAProxy, on loopback, with a proxy for faults on every path. */
export async function startCluster(
  directory: string,
  usesPgbouncer: boolean,
  onEnd: (cleanUp: () => unknown) => void,
) {
  const [frontPort, poolerPort, ...ports] = await freePorts(2 + 2 * REPLICA_COUNT);
  const postgres = await PostgresPair.start();
  onEnd(() => postgres.stop());
  if (usesPgbouncer) onEnd((await startPgbouncer(directory, poolerPort, postgres.url)).stop);
  // It only reads, and its connections end with the server that they were made to.
  const pool = new pg.Pool({ connectionString: postgres.url }).on("error", () => {});
  onEnd(() => pool.end());
  const proxyTo = async (port) => {
    const proxy = await new TcpProxy(port).listen();
    onEnd(() => proxy.close());
    return proxy;
  };

  const logs = [];
  async function start(replica: Replica): Promise<void> {
    replica.server = await startServer({
      databaseUrl: `${atPort(postgres.url, replica.toPostgres.port)}?application_name=replica-${replica.port}`,
      port: replica.port,
      args: [
        "--log-level",
        "debug",
        "--http-port",
        `${replica.httpPort}`,
        "--advertise-address",
        `127.0.0.1:${replica.fromPeers.port}`,
      ],
      env: preload(SKEW),
    });
    logs.push(replica.server.logs);
  }
  const replicas: Replica[] = [];
  for (let index = 0; index < REPLICA_COUNT; index++) {
    const [port, httpPort] = ports.slice(2 * index);
    const toPostgres = await proxyTo(usesPgbouncer ? poolerPort : Number(new URL(postgres.url).port));
    replicas.push({ port, httpPort, toPostgres, fromPeers: await proxyTo(port) });
    await start(replicas[index]);
    onEnd(() => replicas[index].server.kill());
  }
  onEnd((await startHaproxy(directory, frontPort, replicas)).stop);
  const front = await proxyTo(frontPort);

  /** The owner of each partition, of one namespace or of all. */
  async function owners(namespace?: string): Promise<(Replica | undefined)[]> {
    const { rows } = await pool.query(
      `select address from belfry.partitions join belfry.namespaces on namespaces.id = namespace_id
       left join belfry.replicas on replicas.id = owner and expires_at > now() where name = coalesce($1, name)`,
      [namespace],
    );
    return rows.map(({ address }) =>
      replicas.find(({ fromPeers }) => address === `127.0.0.1:${fromPeers.port}`),
    );
  }

  /** Waits until all are ready, and each has its share open. */
  function balanced(): Promise<void> {
    const read = async ({ httpPort }) =>
      (await fetch(`http://127.0.0.1:${httpPort}/metrics`, { signal: AbortSignal.timeout(5000) })).text();
    return until("the replicas are ready and balanced", async () => {
      const all = await owners();
      const share = all.length / REPLICA_COUNT;
      // A scrape is costly, and ten a second would slow the very handovers that are being timed.
      if (replicas.some((replica) => all.filter((owner) => owner === replica).length !== share)) return false;
      await sleep(SETTLE_MS);
      return (await Promise.all(replicas.map(read))).every(
        (text) => text.includes("\nbelfry_ready 1") && text.includes(`\nbelfry_partitions_owned ${share}\n`),
      );
    });
  }

  return { address: `127.0.0.1:${front.port}`, front, postgres, replicas, logs, start, owners, balanced };
}
