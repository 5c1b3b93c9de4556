import pg from "pg";
import { expect, test } from "vitest";
import { holding } from "../support/holding.js";
import { type Installation, newInstallation } from "./installation.js";
import { NEW, OLD } from "./releases.js";

/** Twice the length of a lease. */
const HELD_SECONDS = 6;

function waitingForLocks(site: Installation) {
  return site.sql(
    "select from pg_stat_activity where datname = current_database() and wait_event = 'relation'",
  );
}

test.for([
  ["a dump", "lock belfry.replicas, belfry.partitions, belfry.checkpoints in access share mode"],
  ["a transaction that has called from SQL", "select belfry.schedule('t', 'q', delay => '1 day')"],
])(
  "the migration gives way to %s, and release 1 keeps its leases and delivers",
  async ([, held], context) => {
    const site = await newInstallation(context);
    const olds = await Promise.all([site.start(OLD), site.start(OLD)]);
    const leases = await site.leases();
    const belfry = site.connect(OLD, olds[0]);
    const release = await holding(context, held, site.url);
    const starting = Promise.all([site.start(NEW), site.start(NEW)]);
    await expect.poll(() => waitingForLocks(site), { interval: 10 }).not.toEqual([]);

    belfry.work("ticks", () => {});
    await belfry.timers.schedule({ id: "ticks", queue: "ticks", every: "1s", maxCount: HELD_SECONDS });
    await belfry.timers.wait("ticks", { timeout: "60s" });
    expect(await site.sql("select to_regclass('belfry.format') as format")).toEqual([{ format: null }]);

    await release();
    const logs = (await starting).flatMap((server) => server.logs);
    expect(logs.join("\n")).toContain("the migration waits for a table that another session holds");
    expect(await site.leases()).toMatchObject(leases);
    expect(await site.level()).toBe(1);
  },
);

test.for([
  ["runs", 1],
  ["has stopped", 2],
])("four new replicas that start at once all come up while release 1 %s", async ([, level], context) => {
  const site = await newInstallation(context);
  const old = await site.start(OLD);
  await site.connect(OLD, old).namespaces.create("wide", { partitionCount: 7 });
  if (level === 2) await old.stop();
  const servers = await Promise.all(Array.from({ length: 4 }, () => site.start(NEW)));
  expect(await site.level()).toBe(level);

  await old.stop();
  await expect.poll(site.owners).toEqual(servers.map(({ address }) => address).sort());
});

test("a new replica comes up though the level rises while it counts the migrations", async (context) => {
  const site = await newInstallation(context);
  await (await site.start(OLD)).stop();
  await site.run(NEW, ..."token create migrates --namespaces * --roles read".split(" "));
  expect(await site.level()).toBe(1);

  const raiser = new pg.Client(site.url);
  await raiser.connect();
  context.onTestFinished(() => raiser.end());
  await raiser.query("begin; lock belfry.early_migrations; select belfry.raise_format(2)");
  const starting = site.start(NEW);
  await expect.poll(() => waitingForLocks(site)).not.toEqual([]);
  await raiser.query("commit");
  expect(
    await site
      .connect(NEW, await starting)
      .timers.list()
      .toArray(),
  ).toEqual([]);
});
