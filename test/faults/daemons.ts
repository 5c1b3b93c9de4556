import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { until } from "./until.js";

/** Ports that are free now. They lie below the range that the kernel hands out, so they stay free while their server restarts. */
export async function freePorts(count: number): Promise<number[]> {
  const ports = [];
  for (let port = 20_000 + (process.pid % 500) * 20; ports.length < count; port++) {
    const server = createServer();
    if (await once(server.listen(port, "127.0.0.1"), "listening").catch(() => false)) ports.push(port);
    await new Promise((resolve) => server.close(resolve));
  }
  return ports;
}

/** Balances each gRPC call by itself, and closes streams that are idle for 5 seconds. */
export function startHaproxy(directory: string, port: number, replicas) {
  const servers = replicas.map(
    ({ port, httpPort }) =>
      `server r${port} 127.0.0.1:${port} proto h2 check port ${httpPort} check-proto h1 inter 200ms fall 2 rise 1`,
  );
  const lines = [
    "defaults",
    "mode http",
    "option redispatch 1",
    ...["connect 1s", "check 1s", "client 5s", "server 5s"].map((timeout) => `timeout ${timeout}`),
    "listen belfry",
    `bind 127.0.0.1:${port} proto h2`,
    "balance roundrobin",
    "option httpchk GET /readyz",
    ...servers,
  ];
  return startDaemon("haproxy", ["-db", "-f"], directory, lines, port);
}

export function startPgbouncer(directory: string, port: number, databaseUrl: string, more: string[] = []) {
  const { port: target, username, password, pathname } = new URL(databaseUrl);
  const lines = [
    "[databases]",
    `${pathname.slice(1)} = host=127.0.0.1 port=${target} user=${username} password=${password}`,
    "[pgbouncer]",
    "pool_mode = transaction",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "auth_type = any",
    "max_client_conn = 500",
    // By default it turns every client away for 15 seconds after Postgres has refused it once.
    "server_login_retry = 0.2",
    ...more,
  ];
  return startDaemon("pgbouncer", process.getuid() === 0 ? ["--user", "nobody"] : [], directory, lines, port);
}

async function startDaemon(name: string, args: string[], directory: string, lines: string[], port: number) {
  const file = join(directory, `${name}.conf`);
  await writeFile(file, `${lines.join("\n")}\n`);
  const child = spawn(name, [...args, file], {
    stdio: "ignore",
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  await once(child, "spawn").catch(() =>
    Promise.reject(new Error(`${name} is not installed. On Debian: apt-get install ${name}`)),
  );
  process.once("exit", () => child.kill("SIGKILL"));
  await until(`${name} listens`, async () => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "connect").finally(() => socket.destroy());
  });
  return { stop: () => child.kill("SIGKILL") };
}
