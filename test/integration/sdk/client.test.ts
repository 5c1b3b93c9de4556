import { BatchError, Belfry, Code, TimerService } from "@belfry/client";
import { test } from "@belfry/testing/vitest";
import { expect, vi } from "vitest";
import { runProgram } from "./program.fixture.js";
import { startProxy } from "./proxy.fixture.js";

const timer = { queue: "q", delay: "1h" };
const ids = (count: number): string[] => Array.from({ length: count }, (_, index) => `t${index}`);

test("a timer reads back in Dates, milliseconds and JSON", async ({ belfry }) => {
  const options = {
    id: "a",
    queue: "q",
    payload: { n: 1 },
    labels: { k: "v" },
    retry: { maxDelay: "2 days" },
  };
  expect(
    await belfry.timers.schedule({ ...options, at: "2030-01-05 09:00", timeZone: "europe/oslo" }),
  ).toEqual({
    id: "a",
    outcome: "created",
    nextFireTime: new Date("2030-01-05T08:00:00Z"),
  });
  expect(await belfry.timers.get("a")).toMatchObject({
    ...options,
    state: "scheduled",
    retry: { maxDelay: 172_800_000 },
  });
  expect((await belfry.timers.update("a", { delay: "1m" })).nextFireTime).toEqual(
    new Date("2030-01-01T00:01:00Z"),
  );
  expect((await belfry.timers.pause("a")).state).toBe("paused");
  expect((await belfry.timers.resume("a")).state).toBe("scheduled");

  belfry.work("q", () => "done");
  await belfry.timers.trigger("a");
  expect(await belfry.timers.wait("a")).toMatchObject({ state: "succeeded", result: "done" });
  expect((await belfry.timers.history("a")).at(-1)?.type).toBe("attempt_succeeded");
  expect(await belfry.timers.cancelMany(["a", "unknown"])).toEqual([false, false]);
});

test("a rule as an object is previewed and backfilled", async ({ belfry, clock }) => {
  const schedule = {
    rrule: { frequency: "Monthly", byDay: "last Friday", byHour: 9 },
    timeZone: "Asia/Tokyo",
  } as const;
  expect(await belfry.timers.preview(schedule, { count: 2 })).toEqual([
    new Date("2030-01-25T00:00:00Z"),
    new Date("2030-02-22T00:00:00Z"),
  ]);
  const firings = await belfry.record("q");
  await belfry.timers.schedule({ id: "daily", queue: "q", cron: "0 9 * * *" });
  expect(await belfry.timers.backfill("daily", { startTime: "2029-12-29T00:00Z" })).toBe(3);
  await clock.settle();
  firings.assertCalled(3);
});

test("concurrent calls share an RPC, and a bad one fails alone", async ({ belfry }) => {
  const { client, calls } = await startProxy(belfry);
  const results = await Promise.allSettled(
    ids(100).map((id) =>
      client.timers.schedule(id === "t7" ? { id, queue: "q", cron: "nonsense" } : { id, ...timer }),
    ),
  );
  expect(calls).toEqual(["StreamScheduleTimers"]);
  expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
    { reason: { code: Code.INVALID_ARGUMENT } },
  ]);
  expect(await client.timers.list({ pageSize: 40 }).toArray()).toHaveLength(99);
});

test("calls in quick succession share a stream, but not for ever", async ({ belfry }) => {
  const { client, calls } = await startProxy(belfry);
  let count = 0;
  for (; calls.length < 3; count++) await client.timers.schedule(timer);
  expect(count).toBeGreaterThan(3);
  expect((await belfry.queues.get("q")).timerCount).toBe(count);
});

test("a misspelt BELFRY_TLS is refused, and not taken for false", ({ onTestFinished }) => {
  vi.stubEnv("BELFRY_TLS", "ture");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(() => new Belfry()).toThrow('BELFRY_TLS: "ture" is neither true nor false.');
});

test("batches stay within the limits on items and bytes", async ({ belfry }) => {
  const large = ids(20).map((id) => ({ ...timer, id: `large-${id}`, payload: new Uint8Array(1024 * 1024) }));
  expect(
    await belfry.timers.scheduleMany([...large, ...ids(2500).map((id) => ({ id, ...timer }))]),
  ).toHaveLength(2520);
  expect(await belfry.timers.cancelWhere({ idPrefix: "large-" })).toBe(20);
});

test("scheduleMany stores the good items and throws for the rest", async ({ belfry }) => {
  const error = await belfry.timers
    .scheduleMany([
      { id: "ok", ...timer },
      { id: "\ud83d", ...timer },
    ])
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(BatchError);
  expect(error).toMatchObject({ results: [{ id: "ok" }, undefined], failures: [{ index: 1 }] });
  expect(error.message).toContain("lone surrogate");
});

test("calls for one id keep their order, awaited or not", async ({ belfry: { timers } }) => {
  const answers = await Promise.all([
    timers.schedule({ id: "a", ...timer, payload: 1 }),
    timers.cancel("a"),
    timers.schedule({ id: "a", ...timer, payload: 2 }),
    timers.update("a", { payload: 3 }),
  ]);
  expect(answers).toMatchObject([{ outcome: "created" }, true, { outcome: "created" }, { payload: 3 }]);
});

test("a write whose answer is lost is sent again and made once", async ({ belfry, clock }) => {
  const proxy = await startProxy(belfry);
  proxy.swallow = "responses";
  const scheduled = proxy.client.timers.schedule(timer);
  await clock.waitForTimers(1);
  proxy.cut();
  expect((await scheduled).outcome).toBe("created");
  expect(proxy.calls).toEqual(["StreamScheduleTimers", "StreamScheduleTimers"]);
  expect(await belfry.timers.list().toArray()).toHaveLength(1);
});

test("a call gives up at its timeout, on its signal, and when the client closes", async ({ belfry }) => {
  const proxy = await startProxy(belfry, { timeout: 200 });
  proxy.swallow = "responses";
  await expect(proxy.client.timers.schedule(timer)).rejects.toMatchObject({ code: Code.DEADLINE_EXCEEDED });

  await belfry.timers.schedule({ id: "a", ...timer });
  await expect(belfry.timers.wait("a", { timeout: 50 })).rejects.toMatchObject({
    code: Code.DEADLINE_EXCEEDED,
  });
  await expect(belfry.timers.wait("a", { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    name: "TimeoutError",
  });

  const client = new Belfry({ address: belfry.address, namespace: belfry.namespace });
  const waited = expect(client.timers.wait("a")).rejects.toMatchObject({ reason: "CLIENT_CLOSED" });
  const unawaited = client.timers.cancel("unknown");
  await client.close();
  await waited;
  expect(await unawaited).toBe(false);
});

test("a watch goes on from its cursor after a break", async ({ belfry }) => {
  const proxy = await startProxy(belfry);
  await belfry.timers.schedule({ id: "t0", ...timer });
  const seen: unknown[] = [];
  for await (const event of proxy.client.events.watch({ fromStart: true, types: ["timer_scheduled"] })) {
    if (seen.push(event.timerId) === 3) break;
    proxy.cut();
    await belfry.timers.schedule({ id: `t${seen.length}`, ...timer });
  }
  expect(seen).toEqual(ids(3));
});

test("queue controls are set and removed", async ({ belfry: { queues } }) => {
  await queues.configure("q", {
    concurrencyLimit: 2,
    rateLimit: { count: 5, period: "1m" },
    circuitBreaker: {},
  });
  await queues.pause("q");
  expect(await queues.configure("q", { concurrencyLimit: null })).toMatchObject({
    paused: true,
    concurrencyLimit: undefined,
    rateLimit: { count: 5, period: 60_000 },
    breakerState: "closed",
  });
  expect(await queues.list().toArray()).toMatchObject([{ name: "q" }]);
});

test("the raw client gives protobuf messages from the client's namespace", async ({ belfry }) => {
  await belfry.timers.schedule({ id: "a", ...timer });
  const { timer: found } = await belfry.rpc(TimerService).getTimer({ timerId: "a" });
  expect(found).toMatchObject({ $typeName: "belfry.v1.Timer", timerId: "a" });
});

test("a program that never closes its client still exits", async ({ belfry }) => {
  const program = runProgram(
    `import { Belfry } from "belfry/client";
     console.log((await new Belfry().timers.schedule({ queue: "q", delay: "1h" })).outcome);`,
    { BELFRY_ADDRESS: belfry.address, BELFRY_NAMESPACE: belfry.namespace },
  );
  expect(await program.exitCode).toBe(0);
  expect(program.lines).toEqual(["created"]);
});
