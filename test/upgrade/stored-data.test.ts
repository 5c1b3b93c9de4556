import { expect, test } from "vitest";
import { freePorts } from "../faults/daemons.js";
import { holding } from "../support/holding.js";
import { newSchema } from "../support/own-server.js";
import { type Installation, newInstallation } from "./installation.js";
import { NEW, OLD } from "./releases.js";
import { storeExecutions } from "./stored-executions.js";
import { storeTimers } from "./stored-timers.js";
import { viewOf } from "./view-of.js";

const PASSES = { code: 0 };
const VIRTUAL = { virtualClock: { startTime: "2030-01-01T00:00Z", expireAfter: "1d" } };
const SPREAD_IDS = Array.from({ length: 12 }, (_, n) => `spread:${n}`);

// Release 1's SDK does all the work, and its workers live through every restart.
test.for(["stopped", "killed"])(
  "the database of a release 1 that was %s opens whole, and all its work ends rightly",
  async (end, context) => {
    const site = await newInstallation(context);
    const [port] = await freePorts(1);
    const { output } = await site.run(
      OLD,
      ..."token create root --namespaces * --roles admin --json".split(" "),
    );
    const { token } = JSON.parse(output);
    const start = (where: Installation, release, ...args) =>
      where.start(release, { port, args: ["--auth", ...args] });
    let server = await start(site, OLD);
    const [swept, fresh, wide] = ["swept", "fresh", "wide"].map((namespace) =>
      site.connect(OLD, server, { namespace, token }),
    );

    // Of this namespace the log will hold nothing but retention's snapshots.
    const stocks = [await stock(swept, "swept")];
    await server.stop();
    const [{ last }] = await site.sql("select max(position)::int as last from belfry.log");
    server = await start(site, OLD, "--retention", "1s");
    await expect.poll(() => site.sql("select from belfry.log where position <= $1", [last])).toEqual([]);
    await server.stop();

    server = await start(site, OLD);
    const allowCheckpoints =
      end === "killed" && (await holding(context, "lock belfry.checkpoints in share mode", site.url));
    stocks.push(await stock(fresh, "fresh"));
    await wide.namespaces.create("wide", { partitionCount: 3 });
    await wide.timers.scheduleMany(SPREAD_IDS.map((id) => ({ id, queue: "q", delay: 0, payload: id })));
    for (const { timers } of stocks) await timers.startAttempt();
    await server.kill(end === "killed" ? "SIGKILL" : "SIGTERM");
    await dropConnections(site);
    expect(await unprojectedCount(site)).toSatisfy((count) => (allowCheckpoints ? count > 50 : count === 0));

    // A copy, because to look at the database release 1 would project the tail.
    const twin = await site.copy();
    server = await start(twin, OLD);
    const views = () => Promise.all([swept, fresh, wide].map(viewOf));
    const before = { namespaces: await wide.namespaces.list().toArray(), views: await views() };
    await server.kill();

    expect(await site.run(NEW, "log", "verify")).toMatchObject(PASSES);
    expect(await site.run(NEW, "token", "list")).toEqual(await twin.run(OLD, "token", "list"));
    server = await start(site, NEW);
    expect({ namespaces: await wide.namespaces.list().toArray(), views: await views() }).toEqual(before);
    expect(await site.level()).toBe(2);
    expect(await site.run(NEW, "log", "verify")).toMatchObject(PASSES);
    await expect(site.connect(OLD, server).timers.get("x")).rejects.toMatchObject({
      code: OLD.sdk.Code.UNAUTHENTICATED,
    });

    for (const { timers, executions } of stocks) {
      await timers.endAttempt();
      await executions.finish();
      await timers.finish();
      await executions.check();
    }
    wide.work("q", ({ payload }) => payload);
    for (const id of SPREAD_IDS) expect(await wide.timers.wait(id)).toMatchObject({ result: id });

    const finished = await views();
    for (const verb of ["verify", "rebuild", "verify"])
      expect(await site.run(NEW, "log", verb)).toMatchObject(PASSES);
    expect(await views()).toEqual(finished);
  },
);

test("calls from SQL that release 1 never took are taken, and its grants and rejects stand", async (context) => {
  const site = await newInstallation(context);
  const role = newSchema();
  const asShop = (call: string) => site.sql(`set role ${role}; select belfry.${call}`);
  const rejected = () => site.sql("select timer_id from belfry.inbox_rejects");
  const old = await site.start(OLD);
  await site.connect(OLD, old).namespaces.create("shop", { partitionCount: 2 });
  await site.sql(`create role ${role}; select belfry.allow('${role}', 'shop')`);
  await asShop("schedule('taken', 'q', delay => '1 day', namespace => 'shop')");
  await asShop(`schedule('bad', 'q', namespace => 'shop', options => '{"schedule": {"cron": "no"}}')`);
  await expect.poll(() => site.sql("select from belfry.inbox")).toEqual([]);
  await old.stop();
  await asShop("schedule('before', 'q', '1', delay => '0', namespace => 'shop')");
  await asShop("cancel('taken', 'shop')");

  const belfry = site.connect(NEW, await site.start(NEW), { namespace: "shop" });
  await asShop("schedule('after', 'q', '2', delay => '0', namespace => 'shop')");
  await expect(asShop("schedule('x', 'q', delay => '0')")).rejects.toMatchObject({ code: "42501" });
  await expect(asShop("raise_format(3)")).rejects.toMatchObject({ code: "42501" });
  belfry.work("q", ({ payload }) => payload);
  await expect.poll(() => site.sql("select from belfry.inbox")).toEqual([]);
  expect(await Promise.all(["before", "after", "taken"].map((id) => belfry.timers.wait(id)))).toMatchObject([
    { result: 1 },
    { result: 2 },
    { state: "cancelled" },
  ]);
  expect(await rejected()).toEqual([{ timer_id: "bad" }]);
  expect(await site.run(NEW, "log", "verify")).toMatchObject(PASSES);
});

async function stock(belfry, namespace: string) {
  await belfry.namespaces.create(namespace, VIRTUAL);
  return { executions: await storeExecutions(belfry), timers: await storeTimers(belfry) };
}

/** Those that wait for a lock go first, or a killed server's checkpoint would land when the lock's holder went. */
async function dropConnections(site: Installation): Promise<void> {
  const others = "from pg_stat_activity where datname = current_database() and pid != pg_backend_pid()";
  await site.sql(`select pg_terminate_backend(pid, 60000) ${others} and state != 'idle in transaction'`);
  await site.sql(`select pg_terminate_backend(pid, 60000) ${others}`);
}

async function unprojectedCount(site: Installation): Promise<number> {
  const rows = await site.sql(`select from belfry.log left join belfry.checkpoints using (partition_id)
                               where log.position > coalesce(checkpoints.position, 0)`);
  return rows.length;
}
