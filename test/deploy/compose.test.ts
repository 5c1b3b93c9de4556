import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseDuration } from "@belfry/clock";
import { expect } from "vitest";
import { parse } from "yaml";
import { spanCollector } from "../support/span-collector.js";
import { background } from "./background.js";
import { callJson } from "./call-json.js";
import { newIp, startContainer } from "./container.js";
import { test } from "./fixtures.js";
import { CHECKOUT, run } from "./run.js";
import { temporaryDirectory } from "./temporary-directory.js";

// `config` holds the file to the Compose schema and resolves it, with no engine.
const { services } = parse(await run("docker-compose", ["--file", "deploy/compose/compose.yaml", "config"]));
const REPLICAS = Object.keys(services).filter((name) => services[name].build);
const HAPROXY_CONFIG = services.proxy.volumes[0].split(":")[0];

/** The container's side of each published port. */
function targetsOf({ ports }): number[] {
  return ports.map((port: string) => Number.parseInt(port.split(":").at(-1), 10));
}

/** HAProxy on the real configuration, with addresses in place of Docker's names and its name server. */
function startProxy(ips: Record<string, string>): void {
  const config = readFileSync(HAPROXY_CONFIG, "utf8")
    .replace(/^resolvers .*\n( +.*\n)+|^ +default-server resolvers .*\n/gm, "")
    .replace(/^( +bind )\S*:/gm, `$1${ips.proxy}:`)
    .replace(
      /^( +server \S+ )([^\s:]+)/gm,
      (_, start, name) => start + (ips[name] ?? expect.fail(`no service ${name}`)),
    );
  const file = join(temporaryDirectory(), "haproxy.cfg");
  writeFileSync(file, config);
  background("haproxy", ["-db", "-f", file]);
}

test("HAProxy accepts its configuration without a warning", async () => {
  await run("haproxy", ["-c", "-dW", "-f", HAPROXY_CONFIG]);
});

test("every published port is on loopback", () => {
  const published = Object.values(services).flatMap(({ ports = [] }) => ports);
  expect(published.filter((port) => !String(port).startsWith("127.0.0.1:"))).toEqual([]);
});

test.for(["belfry-1", "belfry-2"])("%s is built from the Dockerfile and names its neighbours", (name) => {
  const { build, environment, stop_grace_period } = services[name];
  expect([resolve(build.context), build.dockerfile]).toEqual([resolve(CHECKOUT), "deploy/Dockerfile"]);
  const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = services.postgres.environment;
  expect(environment).toMatchObject({
    BELFRY_DATABASE_URL: `postgres://${user}:${password}@postgres:5432/${user}`,
    BELFRY_ADVERTISE_ADDRESS: name,
    // On loopback the server would start without this, but not on 0.0.0.0.
    BELFRY_ALLOW_UNAUTHENTICATED: "true",
  });
  const collector = new URL(environment.OTEL_EXPORTER_OTLP_ENDPOINT);
  expect(targetsOf(services[collector.hostname])).toContain(Number(collector.port));
  expect(parseDuration(stop_grace_period)).toBeGreaterThan(
    parseDuration(environment.BELFRY_SHUTDOWN_TIMEOUT ?? "10s"),
  );
});

test("a client's waits leave room for its other calls, and for each other, within the proxy's limit of streams", async ({
  databaseUrl,
  connect,
}) => {
  const ips = Object.fromEntries(Object.keys(services).map((name) => [name, newIp()]));
  const [{ command: args, environment }, ip] = [services[REPLICAS[0]], ips[REPLICAS[0]]];
  const neighbours = {
    BELFRY_DATABASE_URL: databaseUrl,
    BELFRY_ADVERTISE_ADDRESS: ip,
    OTEL_EXPORTER_OTLP_ENDPOINT: "",
  };
  await startContainer({ ip, args, env: { ...environment, ...neighbours } });
  startProxy(ips);
  const belfry = connect({ address: `${ips.proxy}:${targetsOf(services.proxy)[0]}` });
  const ids = Array.from({ length: 250 }, (_, n) => `t${n}`);
  await belfry.timers.scheduleMany(ids.map((id) => ({ id, queue: "reminders", delay: "1h" })));

  const waits = ids.map((id) => belfry.timers.wait(id));
  for (const wait of waits) wait.catch(() => {});
  expect(await belfry.timers.cancel("t249")).toBe(true);
  expect(await waits[249]).toMatchObject({ state: "cancelled" });
  expect(await belfry.timers.cancelWhere({ all: true })).toBe(249);
  expect(await Promise.all(waits)).toHaveLength(250);
});

test("the replicas serve through the proxy, and either can do so alone", async ({
  databaseUrl,
  connect,
  onTestFinished,
}) => {
  const ips = Object.fromEntries(Object.keys(services).map((name) => [name, newIp()]));
  const collector = await spanCollector({ onTestFinished });
  const start = (name: string) => {
    const { command: args, environment } = services[name];
    const neighbours = {
      BELFRY_DATABASE_URL: databaseUrl,
      BELFRY_ADVERTISE_ADDRESS: ips[name],
      ...collector.env,
    };
    return startContainer({ ip: ips[name], args, env: { ...environment, ...neighbours } });
  };
  const checkHealth = (name: string) => {
    const [, command, ...args] = services[name].healthcheck.test;
    return run(
      command,
      args.map((arg: string) => arg.replace("127.0.0.1", ips[name])),
    );
  };
  const replicas = await Promise.all(REPLICAS.map(start));
  await Promise.all(REPLICAS.map(checkHealth));

  startProxy(ips);
  const [grpc, http] = targetsOf(services.proxy).map((port) => `${ips.proxy}:${port}`);
  await expect.poll(() => callJson(http, "localhost")).toBe(200);
  expect(await callJson(http, "proxy")).toBe(200);

  const belfry = connect({ address: grpc });
  belfry.work("reminders", () => "sent");
  for (const [index, name] of REPLICAS.entries()) {
    expect(await replicas[index].stop()).toBe(0);
    await expect(checkHealth(name)).rejects.toThrow();
    await belfry.timers.schedule({ id: name, queue: "reminders", delay: "10ms" });
    expect(await belfry.timers.wait(name, { timeout: "30s" })).toMatchObject({ state: "succeeded" });
    expect(await callJson(http, "localhost")).toBe(200);
    await start(name);
  }
  await expect.poll(() => collector.spans.map((span) => span.name)).toContain("attempt reminders");
});
