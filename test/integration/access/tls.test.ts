import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generate } from "selfsigned";
import { describe, test } from "vitest";
import { runBelfry } from "../../support/belfry-process.js";
import { ownServer } from "../../support/own-server.js";

const OPTIONS = { keyType: "ec", algorithm: "sha256" };
const named = (value) => [{ name: "commonName", value }];

/** A new authority, and a certificate for localhost that it has signed. */
async function issue(authority) {
  const extensions = [
    { name: "basicConstraints", cA: true },
    { name: "keyUsage", keyCertSign: true },
  ];
  const root = await generate(named(authority), { ...OPTIONS, extensions });
  const leaf = await generate(named("localhost"), { ...OPTIONS, ca: { key: root.private, cert: root.cert } });
  return { ca: root.cert, cert: leaf.cert, key: leaf.private };
}

async function secureServer(context, ...more) {
  const directory = await mkdtemp(join(tmpdir(), "belfry-tls-"));
  context.onTestFinished(() => rm(directory, { recursive: true }));
  const install = (pems) =>
    Promise.all(Object.entries(pems).map(([part, pem]) => writeFile(join(directory, part), pem)));
  const pems = await issue("first");
  await install(pems);
  const args = [
    ...Object.keys(pems).flatMap((part) => [`--tls-${part}`, join(directory, part)]),
    "--tls-server-name",
    "localhost",
    ...more,
  ];
  const own = await ownServer(context, { args });
  const address = `localhost:${own.server.port}`;
  const reaches = (tls) =>
    own
      .connect({ address, tls, timeout: "2s" })
      .clock.now()
      .then(
        () => true,
        () => false,
      );
  return { own, address, directory, pems, install, reaches };
}

function statusOf({ httpAddress }, path, options) {
  return new Promise((resolve, reject) => {
    const headers = { "content-type": "application/json" };
    request(`https://${httpAddress}${path}`, { ...options, headers, agent: false }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end(options.method === "POST" ? "{}" : undefined);
  });
}

describe.concurrent("TLS", () => {
  test("both ports serve it, and follow their files without a restart", async (context) => {
    const { own, address, directory, pems, install, reaches } = await secureServer(context);
    const renewed = await issue("second");
    await context.expect.poll(() => reaches({ ca: pems.ca })).toBe(true);
    context.expect(await Promise.all([reaches(false), reaches({ ca: renewed.ca })])).toEqual([false, false]);
    context
      .expect(
        (await runBelfry(["queue", "list", "--address", address], { BELFRY_TLS_CA: join(directory, "ca") }))
          .code,
      )
      .toBe(0);

    await install({ key: renewed.key });
    await context.expect.poll(() => own.server.logs.join("\n")).toContain("reloading certificates failed");
    context.expect(await statusOf(own.server, "/readyz", { ca: pems.ca })).toBe(200);

    await install(renewed);
    await context.expect.poll(() => reaches({ ca: renewed.ca })).toBe(true);
    context.expect(await statusOf(own.server, "/readyz", { ca: renewed.ca })).toBe(200);
  });

  test("a new connection between replicas has the renewed certificates", async (context) => {
    const { own, address, pems, install } = await secureServer(context, "--tls-client-auth");
    const other = await own.addReplica();
    const belfry = own.connect({ address, tls: pems, namespace: "wide" });
    await belfry.namespaces.create("wide", { partitionCount: 4 });
    await context.expect.poll(() => own.owners("wide")).toContain(other.address);
    await belfry.timers.scheduleMany(Array.from({ length: 20 }, () => ({ queue: "q", delay: "1h" })));

    const renewed = await issue("second");
    await install(renewed);
    for (const server of [own.server, other])
      await context.expect.poll(() => statusOf(server, "/readyz", renewed).catch(() => 0)).toBe(200);
    // Waits have a connection of their own, between replicas as from a client.
    const waiter = own.connect({ address, tls: renewed, namespace: "wide" });
    await context.expect(waiter.queues.waitIdle("q", { timeout: "30s" })).resolves.toBeUndefined();
  });

  test("mutual TLS lets in certificates of the authority, other replicas among them, and probes without one", async (context) => {
    const { own, address, pems, reaches } = await secureServer(context, "--tls-client-auth");
    const [other, foreign] = await Promise.all([own.addReplica(), issue("second")]);
    const belfry = own.connect({ address, tls: pems, namespace: "wide" });
    await belfry.namespaces.create("wide", { partitionCount: 4 });
    await context.expect.poll(() => own.owners("wide")).toContain(other.address);
    await belfry.timers.scheduleMany(Array.from({ length: 20 }, () => ({ queue: "q", delay: "1h" })));
    context.expect((await belfry.queues.get("q")).timerCount).toBe(20);

    const strangers = [{ ca: pems.ca }, { ...foreign, ca: pems.ca }];
    context.expect(await Promise.all(strangers.map(reaches))).toEqual([false, false]);
    const call = (tls) =>
      statusOf(own.server, "/belfry.v1.QueueService/ListQueues", { ...tls, method: "POST" });
    context.expect(await Promise.all([pems, ...strangers].map(call))).toEqual([200, 401, 401]);
    context.expect(await statusOf(own.server, "/readyz", { ca: pems.ca })).toBe(200);
  });
});
