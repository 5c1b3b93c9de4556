import { expect, test } from "vitest";
import { rawWorker } from "../support/raw-worker.js";
import { newInstallation } from "./installation.js";
import { countLaterCommits } from "./later-commits.js";
import { NEW, OLD } from "./releases.js";

const { flow, NamespaceService, PipelineService, QueueService, TimerService } = NEW.sdk;

/** A call for each thing that format 2 brought. */
const NEW_FEATURES = [
  [QueueService, "deleteQueue", { queue: "spare" }],
  [PipelineService, "deletePipeline", { name: "spare" }],
  [QueueService, "redriveDeadLetters", { queue: "q", requestId: "redrive" }],
  [QueueService, "deleteDeadLetters", { queue: "q", requestId: "delete" }],
  [TimerService, "cancelTimers", { filter: { idPrefix: "none" }, requestId: "cancel" }],
  [NamespaceService, "listSetAside", {}],
  [NamespaceService, "retrySetAside", { all: true }],
];

/** One replica of each release, and a client of the new one. */
async function midUpgrade(context) {
  const site = await newInstallation(context);
  const old = await site.start(OLD);
  const next = await site.start(NEW);
  return { site, old, next, belfry: site.connect(NEW, next) };
}

async function isUpgrading({ httpAddress }): Promise<boolean> {
  return (await (await fetch(`http://${httpAddress}/metrics`)).text()).includes("\nbelfry_upgrade_pending 1");
}

test("new features are refused with the reason while release 1 runs, and work once it has gone", async (context) => {
  const { site, old, next, belfry } = await midUpgrade(context);
  for (const queue of ["q", "spare"]) await belfry.queues.pause(queue);
  await belfry.pipelines.put(flow.pipeline("spare", flow.sleep("a", "1d")));
  for (const [service, method, request] of NEW_FEATURES)
    await expect(belfry.rpc(service)[method](request), method).rejects.toMatchObject({
      reason: "UPGRADE_UNDER_WAY",
      message: expect.stringContaining("Finish the upgrade"),
    });
  expect(await isUpgrading(next)).toBe(true);

  await old.stop();
  await expect.poll(() => isUpgrading(next)).toBe(false);
  for (const [service, method, request] of NEW_FEATURES) await belfry.rpc(service)[method](request);
  expect(await site.level()).toBe(2);
});

test("release 1's SDK is refused nothing by a new replica that only forwards", async (context) => {
  const { site, next } = await midUpgrade(context);
  const belfry = site.connect(OLD, next, { namespace: "wide" });
  await belfry.namespaces.create("wide", { partitionCount: 3 });
  const watched = belfry.events.watch({ fromStart: true, types: ["timer_cancelled"] }).next();
  belfry.work("q", () => Promise.reject(new OLD.sdk.PermanentError("no")));
  await belfry.timers.scheduleMany([
    ...["a", "b", "c"].map((id) => ({ id, queue: "q", delay: 0 })),
    ...["x", "y", "z"].map((id) => ({ id, queue: "idle", delay: "1d" })),
  ]);
  const deadCount = async () => (await belfry.queues.deadLetters.list().toArray()).length;
  await expect.poll(deadCount).toBe(3);
  expect(await belfry.queues.deadLetters.redrive({ queue: "q" })).toBe(3);
  await expect.poll(deadCount).toBe(3);
  expect(await belfry.queues.deadLetters.delete({ queue: "q" })).toBe(3);
  expect(await belfry.timers.cancelWhere({ queue: "idle" })).toBe(3);
  expect((await watched).value).toMatchObject({ queue: "idle" });
  expect([await belfry.namespaces.delete("wide"), await site.level()]).toEqual([true, 1]);
});

test("nothing of format 2 is written until release 1 has gone", async (context) => {
  const { site, old, next } = await midUpgrade(context);
  const belfry = site.connect(NEW, next, { namespace: "wide" });
  await belfry.namespaces.create("wide", { partitionCount: 4 });
  const each = flow.pipeline(
    "each",
    flow.forEach(
      "each",
      flow.apply("a", (n) => n + 1),
    ),
  );
  await belfry.pipelines.serve(each);
  // In format 2 a for_each counts the bytes of its results, and a worker's loss is an event.
  async function work(): Promise<void> {
    const worker = await rawWorker(context, { address: next.address, namespace: "wide" }, { q: 1 });
    await belfry.timers.schedule({ queue: "q", delay: 0 });
    await worker.received(1);
    worker.vanish();
    for (let n = 0; n < 8; n++) expect(await belfry.executions.run(each, { input: [1, 2] })).toEqual([2, 3]);
  }

  await work();
  expect([await countLaterCommits(site), await site.owners()]).toEqual([0, [old.address]]);
  await old.stop();
  await work();
  expect(await countLaterCommits(site)).toBeGreaterThan(0);
});

test("release 1 can be restarted until the level has risen, and is refused from then on", async (context) => {
  const { site, old, next } = await midUpgrade(context);
  const restarted = await site.start(OLD);
  await old.stop();
  await expect.poll(site.owners).toEqual([restarted.address]);
  expect(await site.level()).toBe(1);

  await restarted.kill();
  await expect.poll(site.owners).toEqual([next.address]);
  await expect(site.start(OLD)).rejects.toThrow("Run a newer Belfry");
  expect(await site.run(OLD, ..."token create t --namespaces * --roles read".split(" "))).toEqual({
    code: 1,
    output: expect.stringContaining("Run a newer Belfry"),
  });
});

test("an upgrade that is rolled back before the rise leaves release 1 whole, and can be made later", async (context) => {
  const { site, old, next, belfry } = await midUpgrade(context);
  await belfry.timers.schedule({ id: "t", queue: "q", delay: 0, payload: "kept" });
  expect(await site.run(NEW, "log", "rebuild")).toMatchObject({ code: 0 });
  await next.stop();
  await old.stop();

  const again = await site.start(OLD);
  const client = site.connect(OLD, again);
  client.work("q", ({ payload }) => payload);
  expect(await client.timers.wait("t")).toMatchObject({ result: "kept" });
  for (const verb of ["verify", "rebuild"])
    expect(await site.run(OLD, "log", verb)).toMatchObject({ code: 0 });
  expect([await site.level(), await countLaterCommits(site)]).toEqual([1, 0]);

  await again.stop();
  expect(await site.connect(NEW, await site.start(NEW)).timers.get("t")).toMatchObject({ result: "kept" });
  expect(await site.level()).toBe(2);
});

test("an outage that ends every lease does not raise the level over a release 1 that is still running", async (context) => {
  const { site, old, next } = await midUpgrade(context);
  // To the leases this is as if Postgres were away, and it settles which replica is back first.
  for (const server of [old, next]) await server.kill("SIGSTOP");
  await expect.poll(() => site.sql("select from belfry.replicas where expires_at > now()")).toEqual([]);
  await next.kill("SIGCONT");
  await expect.poll(site.leases).not.toHaveProperty([old.address]);
  await old.kill("SIGCONT");

  await expect.poll(site.owners).not.toEqual([null]);
  expect([await site.level(), await site.owners()]).toEqual([1, [old.address]]);
});

test("the last of release 1, frozen through the rise, gets no lease and no partition when it wakes", async (context) => {
  const { site, old, next, belfry } = await midUpgrade(context);
  await belfry.timers.schedule({ id: "t", queue: "q", delay: "1d" });
  const { [old.address]: oldLease } = await site.leases();
  await old.kill("SIGSTOP");
  await expect.poll(site.owners).toEqual([next.address]);
  await next.stop();

  // The partition is free for the taking. This is the claim of a process that was frozen after a look at its lease.
  const claim =
    "update belfry.partitions set owner = $1, claimed_on = pg_postmaster_start_time() returning id";
  expect(await site.sql(claim, [oldLease])).toEqual([]);
  await old.kill("SIGCONT");
  await expect.poll(() => old.logs.join("\n")).toContain("this release reads only format 1");
  expect((await fetch(`http://${old.httpAddress}/readyz`)).status).toBe(503);
  expect([await site.leases(), await site.owners()]).toEqual([{}, [null]]);
});

test.for([
  ["as it is", "select", ""],
  ["when the checkpoint is gone", "truncate belfry.checkpoints", ""],
  ["under another application name", "select", "?application_name=mine"],
])(
  "after the rise release 1's rebuild is refused and changes nothing: %s",
  async ([, damage, query], context) => {
    const site = await newInstallation(context);
    const server = await site.start(NEW);
    const belfry = site.connect(NEW, server);
    await belfry.timers.schedule({ queue: "q", delay: "1d" });
    await belfry.queues.pause("spare");
    await belfry.rpc(QueueService).deleteQueue({ queue: "spare", requestId: "delete" });
    await server.stop();
    await site.sql(damage);
    const tables = ["partitions", "checkpoints", "timers", "queues", "queue_counts", "requests"];
    const rows = () => Promise.all(tables.map((table) => site.sql(`select * from belfry.${table}`)));
    const before = await rows();

    expect(await OLD.run(["log", "rebuild"], { BELFRY_DATABASE_URL: site.url + query })).toEqual({
      code: 1,
      output: expect.stringContaining("which this release cannot rebuild"),
    });
    expect(await rows()).toEqual(before);
    expect(await site.run(NEW, "log", "rebuild")).toMatchObject({ code: 0 });
  },
);
