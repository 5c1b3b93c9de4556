import { readFileSync } from "node:fs";
import { SqlTimers } from "@belfry/client";
import pg from "pg";
import { describe, inject, test } from "vitest";
import { faultProxy } from "../../support/fault-proxy.js";
import { blockedOn, holding } from "../../support/holding.js";
import { ownServer } from "../../support/own-server.js";

async function application(context, options = {}) {
  const own = await ownServer(context, options);
  const belfry = own.connect();
  const fired = [];
  await belfry.work("q", ({ timerId }) => void fired.push(timerId)).ready;
  async function session() {
    const client = new pg.Client(inject("databaseUrl"));
    await client.connect();
    context.onTestFinished(() => client.end());
    return { client, run: (text) => client.query(text.replaceAll("$.", `${own.schema}.`)) };
  }
  const taken = () => context.expect.poll(() => own.sql("select id from $.inbox")).toEqual([]);
  return { own, belfry, fired, session, taken };
}

describe.concurrent("the SQL functions", () => {
  test("a commit schedules and a rollback does not, in whichever order two transactions end", async (context) => {
    const { belfry, fired, session, taken } = await application(context);
    const [first, second, third] = await Promise.all([session(), session(), session()]);
    await first.run("begin; select $.schedule('first', 'q', delay => '0s')");
    await second.run(`begin; select $.schedule('second', 'q', '{"n": 12345678901234567890}', now())`);
    await third.run("begin; select $.schedule('undone', 'q', delay => '0s'); rollback");
    await second.run("commit");
    await context.expect.poll(() => fired).toEqual(["second"]);
    await first.run("commit");
    await context.expect.poll(() => fired).toEqual(["second", "first"]);

    await taken();
    await context.expect(belfry.timers.get("undone")).rejects.toMatchObject({ reason: "TIMER_NOT_FOUND" });
    context
      .expect(Buffer.from((await belfry.timers.get("second")).payloadBytes).toString())
      .toBe('{"n": 12345678901234567890}');
  });

  test("calls for one timer take effect in the order of their commits, and a delay counts from its call", async (context) => {
    const { own, belfry, session, taken } = await application(context);
    const [first, second] = await Promise.all([session(), session()]);
    await own.restart("SIGTERM", async () => {
      await first.run("begin; select $.cancel('a'); select $.schedule('a', 'q', delay => '1h')");
      const waiting = second.run("select $.cancel('a'); select $.schedule('a', 'q', delay => '2h')");
      await context.expect
        .poll(() =>
          own.sql("select wait_event from pg_stat_activity where pid = $1", [second.client.processID]),
        )
        .toEqual([{ wait_event: "transactionid" }]);
      await first.run("commit");
      await waiting;
      await own.sql("update $.inbox set called_at = '2100-01-01Z'");
    });
    await taken();
    context
      .expect((await belfry.timers.history("a")).map(({ type }) => type))
      .toEqual(["timer_scheduled", "timer_cancelled", "timer_scheduled"]);
    context.expect((await belfry.timers.get("a")).nextFireTime).toEqual(new Date("2100-01-01T02:00Z"));
    context.expect(await own.sql("select error from $.inbox_rejects")).toEqual([]);
  });

  test("a crash before the commit that takes rows, or after it, loses and doubles nothing", async (context) => {
    const proxy = await faultProxy(context, inject("databaseUrl"));
    const { own, belfry, session, taken } = await application(context, { serverUrl: proxy.url });
    const caller = await session();
    // Taken twice, this would cancel what it had scheduled.
    const calls = (prefix) =>
      `select $.cancel('${prefix}' || n), $.schedule('${prefix}' || n, 'later', delay => '1h') from generate_series(1, 700) as n`;

    const release = await holding(context, `lock table ${own.schema}.log`);
    await caller.run(calls("before"));
    await context.expect.poll(() => blockedOn(own, "log")).not.toEqual([]);
    await own.restart("SIGKILL", async () => {
      for (const { pid } of await blockedOn(own, "log"))
        await own.sql("select pg_terminate_backend($1, 10000)", [pid]);
      await release();
    });
    await taken();

    proxy.swallowReplyTo = "set_aside";
    await caller.run(calls("after"));
    // One commit takes up to 1,000 rows, as far as its time allows.
    const countLeft = async () => (await own.sql("select count(*)::int from $.inbox"))[0].count;
    await context.expect.poll(countLeft).toBeLessThan(1400);
    context.expect(await countLeft()).toBeGreaterThanOrEqual(400);
    await own.restart("SIGKILL");
    await taken();

    const events = await belfry.events
      .list({ queue: "later", types: ["timer_scheduled", "timer_cancelled"], pageSize: 1000 })
      .toArray();
    context.expect([events.length, (await belfry.queues.get("later")).timerCount]).toEqual([1400, 1400]);
    context.expect((await own.audit("verify")).code).toBe(0);
  });

  test("a bad call fails at once where SQL can tell, and is otherwise set aside and blocks nothing", async (context) => {
    const { own, fired, session, taken } = await application(context);
    const { run } = await session();
    for (const [call, message] of [
      ["'a', delay => '1s'", "queue: is required"],
      ["'a', 'q'", "fire_time, delay: give one"],
      ["'a', 'q', delay => '-1s'", "delay: must not be negative"],
      ["'a', 'q', fire_time => 'infinity'", "fire_time: must be from"],
      ["'', 'q', delay => '1s'", "timer_id: must have"],
      ["'a', 'q', delay => '1s', on_conflict => 'merge'", "on_conflict: must be"],
      ["'a', 'q', delay => '1s', namespace => 'nowhere'", "there is no namespace 'nowhere'"],
      ["'a', 'q', delay => '1s', options => '[]'", "options: must be an object"],
      ["'a', 'q', to_jsonb(repeat('x', 1048576)), now()", "payload: is over the limit"],
    ]) {
      await context.expect(run(`select $.schedule(${call})`), call).rejects.toThrow(message);
    }

    await run(`
      select $.schedule('cron', 'q', options => '{"schedule": {"cron": "0 0 30 2 *"}}');
      select $.schedule('typo', 'q', delay => '0s', options => '{"lables": {}}');
      select $.schedule('twice', 'q', delay => '1h'), $.schedule('twice', 'other', delay => '1h');
      select $.schedule('good', 'q', delay => '0s')`);
    await context.expect.poll(() => fired).toEqual(["good"]);
    await run("select $.cancel(E'a\\nb')");
    await taken();
    const containing = (text) => context.expect.stringContaining(text);
    context.expect(await own.sql("select timer_id, error from $.inbox_rejects order by id")).toEqual([
      { timer_id: "cron", error: containing("never fires") },
      { timer_id: "typo", error: containing("lables") },
      { timer_id: "twice", error: containing("another definition") },
      { timer_id: "a\nb", error: containing("control character") },
    ]);
    await context.expect
      .poll(async () => (await fetch(`http://${own.server.httpAddress}/metrics`)).text())
      .toContain("belfry_inbox_rejects_total 4");
  });

  test("the right to call them is granted by role and namespace", async (context) => {
    const { own, belfry, session } = await application(context);
    await belfry.namespaces.create("shop-eu");
    const role = `${own.schema}_app`;
    await own.sql(`create role ${role}`);
    context.onTestFinished(() => own.sql(`drop owned by ${role}; drop role ${role}`));
    const { run } = await session();
    await run(`set role ${role}`);
    const scheduleIn = (namespace) =>
      run(`select $.schedule(queue => 'q', delay => '1h', namespace => '${namespace}')`);
    const denied = { code: "42501" };

    await context.expect(scheduleIn("shop-eu")).rejects.toMatchObject(denied);
    await own.sql("select $.allow($1, 'shop-*')", [role]);
    await scheduleIn("shop-eu");
    await context
      .expect(scheduleIn("default"))
      .rejects.toThrow(`the role ${role} may not write to 'default'`);
    for (const statement of [
      "select $.cancel('a')",
      `select $.allow('${role}', '*')`,
      "select from $.inbox",
      "select $.post('default', 'a', 'cancel', null, null)",
    ]) {
      await context.expect(run(statement), statement).rejects.toMatchObject(denied);
    }
    await own.sql("select $.disallow($1, 'shop-*')", [role]);
    await context.expect(scheduleIn("shop-eu")).rejects.toMatchObject(denied);
  });

  test("the SDK's helper reaches the right partition, and an advance first takes what was committed", async (context) => {
    const { own, belfry, session, taken } = await application(context);
    const { client } = await session();
    await belfry.namespaces.create("wide", { partitionCount: 7 });
    const ids = ["a", "b", "c", "d", "é", "日本", "🔔", "it's"];
    const wide = new SqlTimers(client, { schema: own.schema, namespace: "wide" });
    for (const id of ids)
      await wide.schedule({ id, queue: "q", cron: "@yearly", payload: { id }, labels: { a: "b" } });
    await wide.cancel("a");
    await taken();
    const reader = own.connect({ namespace: "wide" });
    for (const id of ids)
      context.expect(await reader.timers.get(id)).toMatchObject({
        payload: { id },
        labels: { a: "b" },
        state: id === "a" ? "cancelled" : "scheduled",
      });

    await belfry.namespaces.create("virtual", { virtualClock: { startTime: "2030-01-01T00:00Z" } });
    const virtual = own.connect({ namespace: "virtual" });
    const times = [];
    virtual.work("q", (_, ctx) => void times.push(ctx.now()));
    await new SqlTimers(client, { schema: own.schema, namespace: "virtual" }).schedule({
      queue: "q",
      delay: "14d",
    });
    await virtual.clock.advance("14d");
    context.expect(times).toEqual([new Date("2030-01-15T00:00Z")]);
  });

  test("the statements of docs/sql.md work", async (context) => {
    const { own, belfry, session, taken } = await application(context);
    const { run } = await session();
    const role = `${own.schema}_shop`;
    await own.sql(`create role ${role}`);
    context.onTestFinished(() => own.sql(`drop owned by ${role}; drop role ${role}`));
    const page = readFileSync(new URL("../../../docs/sql.md", import.meta.url), "utf8");
    for (const [, statements] of page.matchAll(/```sql\n(.*?)```/gs))
      await run(statements.replaceAll("belfry.", "$.").replace("shop_app", role));
    await taken();
    context
      .expect((await belfry.timers.list().toArray()).map(({ id }) => id).sort())
      .toEqual(["invoice:42", "report:7"]);
  });
});
