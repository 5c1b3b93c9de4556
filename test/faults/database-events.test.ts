import { setTimeout as sleep } from "node:timers/promises";
import { Catalog, migrate } from "@belfry/store";
import { startServer } from "@belfry/testing";
import { describe, test } from "vitest";
import { runBelfry } from "../support/belfry-process.js";
import { holding } from "../support/holding.js";
import { openDatabase, ownDatabase } from "../support/own-database.js";
import { query } from "../support/query.js";
import { startPair } from "./postgres-pair.js";
import { ticking } from "./ticking.js";

// One at a time, since these have deadlines. Their sleeps are how long the harm lasts.
describe("a replica", () => {
  test("follows its address from an old primary that has become a standby, and says why it waited", async (context) => {
    const postgres = await startPair(context);
    const { own, log, resumes } = await ticking(context, { databaseUrl: postgres.url });
    await postgres.addStandby();
    await postgres.switchOver();
    await sleep(3000);
    postgres.moveAddress();
    await resumes();
    context.expect(log()).toContain("the server is read-only and cannot take writes: it is a standby");
    const listed = await runBelfry(["token", "list", "--schema", own.schema], {
      BELFRY_DATABASE_URL: postgres.standby.url,
    });
    context.expect(listed).toEqual({ code: 0, output: "There are no tokens.\n" });
  });

  test("finds the new primary among the hosts of its URL", async (context) => {
    const postgres = await startPair(context);
    const standby = await postgres.addStandby();
    const serverUrl = postgres.url.replace("@", `@127.0.0.1:${standby.port},`);
    const { resumes } = await ticking(context, { databaseUrl: postgres.url, serverUrl });
    await postgres.switchOver();
    await resumes();
  });

  test.for([16, 2])(
    "with %i connections, leaves a primary that has gone silent without waiting out its statements",
    async (count, context) => {
      const postgres = await startPair(context);
      const args = ["--database-connections", `${count}`];
      const { resumes } = await ticking(context, { databaseUrl: postgres.url, args });
      await postgres.addStandby();
      postgres.address.deafenOpen();
      await postgres.failOver(resumes);
    },
  );

  test("delivers again after its database was read-only for 5 s", async (context) => {
    const database = await ownDatabase(context);
    const { log, resumes } = await ticking(context, { databaseUrl: database.url });
    await database.admin(`alter database ${database.name} set default_transaction_read_only = on`);
    await database.terminateAll();
    await sleep(5000);
    await database.admin(`alter database ${database.name} reset default_transaction_read_only`);
    await resumes();
    context.expect(log()).toContain("default_transaction_read_only is on");
  });

  test("keeps to 16 backends and answers no write while the synchronous standby is down", async (context) => {
    const postgres = await startPair(context);
    const { belfry, resumes } = await ticking(context, { databaseUrl: postgres.url });
    const standby = await postgres.addStandby();
    let [mostBackends, isAnswered] = [0, false];
    await standby.restart("immediate", async () => {
      belfry.timers.schedule({ queue: "q", delay: "1h" }).then(
        () => (isAnswered = true),
        () => {},
      );
      for (const endMs = Date.now() + 40_000; Date.now() < endMs; await sleep(200)) {
        const backends = await query(
          postgres.url,
          "select from pg_stat_activity where application_name = 'belfry'",
        );
        mostBackends = Math.max(mostBackends, backends.length);
      }
      context.expect(isAnswered).toBe(false);
    });
    context.expect(mostBackends).toBeLessThanOrEqual(16);
    await resumes(await postgres.writable());
    await context.expect.poll(() => isAnswered).toBe(true);
  });

  test("serves under a role that may have two connections, and keeps its lease while a commit is blocked", async (context) => {
    const database = await ownDatabase(context);
    await database.admin(`alter role ${database.name} connection limit 2`);
    const { own, belfry, log, resumes } = await ticking(context, {
      databaseUrl: database.adminUrl,
      serverUrl: database.url,
    });
    const release = await holding(context, `lock table ${own.schema}.log`, database.adminUrl);
    const listings = Promise.all(Array.from({ length: 10 }, () => belfry.timers.list().toArray()));
    await sleep(4000);
    context
      .expect(await own.sql("select expires_at > now() as stands from $.replicas"))
      .toEqual([{ stands: true }]);
    await release();
    await Promise.all([listings, resumes()]);
    context.expect(log()).not.toContain("failed");
  });

  test("loads no partition again when a commit meets another's update under serializable", async (context) => {
    const database = await ownDatabase(context);
    await database.setDefaults({ default_transaction_isolation: "serializable" });
    const { own, log, resumes } = await ticking(context, {
      databaseUrl: database.adminUrl,
      serverUrl: database.url,
    });
    await own.sql("update $.partitions set owner = owner; select pg_sleep(0.5)");
    await resumes();
    context.expect(log()).not.toContain("failed");
  });

  test("waits for another's migration for longer than lock_timeout", async (context) => {
    const database = await ownDatabase(context);
    await database.setDefaults({ lock_timeout: "'1s'" });
    const lock = "select pg_advisory_xact_lock(hashtextextended('belfry.belfry', 0))";
    const release = await holding(context, lock, database.adminUrl);
    const starting = startServer({ databaseUrl: database.url }).catch((error) => error);
    await context.expect
      .poll(async () => (await database.backends()).map(({ wait_event }) => wait_event))
      .toContain("advisory");
    await sleep(1500);
    await release();
    const server = await starting;
    context.expect(server).not.toBeInstanceOf(Error);
    await server.stop();
  });
});

describe("the pool", () => {
  test("fails a commit whose wait for the standby someone else cancels", async (context) => {
    const postgres = await startPair(context);
    const { loop } = openDatabase(context, `${postgres.url}?options=-c%20client_min_messages%3Derror`);
    const standby = await postgres.addStandby();
    const insert = (session) => session.query("insert into public.writes default values", []);
    await standby.restart("immediate", async () => {
      for (const write of [() => insert(loop), () => loop.transaction(insert)]) {
        const outcome = write().catch(({ message }) => message);
        const cancel = "select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep'";
        await context.expect.poll(() => query(postgres.url, cancel)).not.toEqual([]);
        context.expect(await outcome).toMatch("the wait for the synchronous standby was cancelled");
      }
    });
  });

  test("does not confirm a namespace that the standby lacks, even to a repeated request", async (context) => {
    const postgres = await startPair(context);
    const database = openDatabase(context, postgres.url);
    await migrate(database);
    const standby = await postgres.addStandby();
    const create = () =>
      new Catalog(database).create({ name: "n", partitionCount: 1, virtual: null, requestId: "r" });
    await standby.restart("immediate", async () => {
      for (const _ of ["first", "repeat"]) {
        const outcome = create().then(
          () => "answered",
          ({ message }) => message,
        );
        const cancel = "select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep'";
        await context.expect.poll(() => query(postgres.url, cancel)).not.toEqual([]);
        context.expect(await outcome).toMatch("the wait for the synchronous standby was cancelled");
      }
    });
    context.expect(await create()).toMatchObject({ name: "n" });
  });

  test("counts a backend that cannot be ended until it has gone", async (context) => {
    const postgres = await startPair(context);
    const { leases } = openDatabase(context, postgres.url, { maxConnections: 3 });
    const stopped = [];
    const resume = () => stopped.splice(0).map((pid) => process.kill(pid, "SIGCONT"));
    context.onTestFinished(() => void resume());
    for (let count = 0; count < 3; count++) {
      const [{ pid }] = await leases.query("select pg_backend_pid() as pid", []);
      stopped.push(pid);
      process.kill(pid, "SIGSTOP");
      await context.expect(leases.query("select", [])).rejects.toThrow("did not answer");
    }

    await context
      .expect(leases.query("select", []))
      .rejects.toThrow("statements that were given up have yet to end");
    const backends = await query(
      postgres.url,
      "select from pg_stat_activity where application_name = 'belfry'",
    );
    context.expect(backends, "three, and the probe").toHaveLength(4);
    resume();
    context.expect(await leases.query("select 1 as one", [])).toEqual([{ one: 1 }]);
  });
});
