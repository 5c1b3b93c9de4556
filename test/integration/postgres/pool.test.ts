import { describe, inject, test } from "vitest";
import { faultProxy } from "../../support/fault-proxy.js";
import { holding } from "../../support/holding.js";
import { openDatabase, ownDatabase } from "../../support/own-database.js";

const LOCK = "select pg_advisory_xact_lock(1)";
const pidOf = async (session) => (await session.query("select pg_backend_pid() as pid", []))[0].pid;
const isBlocked = ({ wait_event }) => wait_event === "advisory";

describe.concurrent("the pool", () => {
  test.for([
    ["a role's limit", 2, {}],
    ["its own limit", -1, { maxConnections: 2 }],
  ])(
    "under %s of two, work takes turns and the lease never waits for it",
    async ([, limit, options], context) => {
      const own = await ownDatabase(context);
      await own.admin(`alter role ${own.name} connection limit ${limit}`);
      const { leases, loop, reads } = openDatabase(context, own.url, options);
      const leasePid = await pidOf(leases);
      const release = await holding(context, LOCK, own.adminUrl);
      const work = Promise.all(
        [loop, reads].flatMap((session) => Array.from({ length: 20 }, () => session.query(LOCK, []))),
      );
      await context.expect.poll(async () => (await own.backends()).filter(isBlocked)).toHaveLength(1);

      context.expect(await pidOf(leases)).toBe(leasePid);
      await context.expect.poll(own.backends).toHaveLength(2);
      await release();
      context.expect(await work).toHaveLength(40);
    },
  );

  test("a statement that misses its deadline is ended on the server too", async (context) => {
    const own = await ownDatabase(context);
    const { leases } = openDatabase(context, own.url);
    // So that only the cancel request can end it.
    await (
      await holding(
        context,
        "revoke execute on function pg_terminate_backend from public; commit",
        own.adminUrl,
      )
    )();
    await holding(context, LOCK, own.adminUrl);
    await context.expect(leases.query(LOCK, [])).rejects.toThrow("Postgres did not answer within 2000 ms");
    await context.expect.poll(async () => (await own.backends()).filter(isBlocked)).toEqual([]);
  });

  test("closing ends the statements under way on the server too", async (context) => {
    const own = await ownDatabase(context);
    const database = openDatabase(context, own.url);
    await holding(context, LOCK, own.adminUrl);
    const failure = database.maintenance.query(LOCK, []).catch(({ message }) => message);
    await context.expect.poll(async () => (await own.backends()).filter(isBlocked)).toHaveLength(1);
    await database.close();
    context.expect(await failure).toBe("the connection pool was closed");
    await context.expect.poll(own.backends).toEqual([]);
  });

  test("backends whose sockets have gone deaf are terminated, and their places used again", async (context) => {
    const own = await ownDatabase(context);
    const proxy = await faultProxy(context, own.url);
    const { leases, loop } = openDatabase(context, proxy.url, { maxConnections: 2 });
    const deaf = [await pidOf(leases), await pidOf(loop)];
    proxy.deafenOpen();
    await context.expect(pidOf(leases)).rejects.toThrow("did not answer");

    context.expect(deaf).not.toContain(await pidOf(loop));
    await context.expect
      .poll(async () => (await own.backends()).filter(({ pid }) => deaf.includes(pid)))
      .toEqual([]);
  });

  test("a write that is refused as read-only drops the idle connections too", async (context) => {
    const { loop } = openDatabase(context, inject("databaseUrl"));
    const several = () =>
      Promise.all([1, 2, 3].map(() => loop.query("select pg_backend_pid() as pid, pg_sleep(0.1)", [])));
    const before = (await several()).map(([{ pid }]) => pid);
    await context
      .expect(loop.query("set transaction read only; create table never ()", []))
      .rejects.toMatchObject({ code: "25006" });
    context.expect((await several()).filter(([{ pid }]) => before.includes(pid))).toEqual([]);
  });

  test("a connection outlives an error in its statement", async (context) => {
    const { loop } = openDatabase(context, inject("databaseUrl"));
    const pid = await pidOf(loop);
    await context.expect(loop.query("select 1 / 0", [])).rejects.toThrow("division by zero");
    await context.expect(loop.transaction((session) => session.query("select 1 / 0", []))).rejects.toThrow();
    context.expect(await pidOf(loop)).toBe(pid);
  });
});
