import { test } from "@belfry/testing/vitest";
import { expect } from "vitest";

const dueNow = (count, queue = "q") =>
  Array.from({ length: count }, (_, n) => ({ id: `${queue}${n}`, queue, delay: 0 }));
const seconds = (handler) => handler.times.map((time) => (time - new Date("2030-01-01T00:00:00Z")) / 1000);

test("a paused queue holds its firings, spends no attempt and delays no other", async ({ belfry, clock }) => {
  const [held, free] = [await belfry.record("q"), await belfry.record("other")];
  await belfry.queues.pause("q");
  await belfry.timers.scheduleMany([...dueNow(3), ...dueNow(1, "other")]);
  await clock.advance("90s");
  expect([held.timerIds, free.timerIds]).toEqual([[], ["other0"]]);
  expect(await belfry.queues.get("q")).toMatchObject({
    paused: true,
    timerCount: 3,
    dueCount: 3,
    oldestDueAgeMs: 90_000,
  });

  const idle = belfry.queues.waitIdle("q");
  await belfry.queues.resume("q");
  await idle;
  expect(held.calls.map(({ firing }) => firing.attempt)).toEqual([1, 1, 1]);
});

test("a concurrency limit holds over all workers, and can be changed while they run", async ({
  belfry,
  clock,
}) => {
  await belfry.queues.configure("q", { concurrencyLimit: 2 });
  const handler = (await belfry.record("q")).returns("ok", { after: "10s" });
  await belfry.work("q", handler).ready;
  await belfry.timers.scheduleMany(dueNow(8));
  await clock.advance("15s");
  await belfry.queues.configure("q", { concurrencyLimit: null });
  await clock.advance("1m");
  expect(seconds(handler)).toEqual([0, 0, 10, 10, 15, 15, 15, 15]);
});

test("a rate limit gives its burst and then spaces the starts", async ({ belfry, clock }) => {
  await belfry.queues.configure("q", { rateLimit: { count: 6, period: "1m", burst: 2 } });
  const handler = await belfry.record("q");
  await belfry.timers.scheduleMany(dueNow(5));
  await clock.advance("1h");
  expect(seconds(handler)).toEqual([0, 0, 10, 20, 30]);
});

test("a breaker opens, probes and closes, and each change is an event", async ({ belfry, clock }) => {
  await belfry.queues.configure("q", { circuitBreaker: { failureThreshold: 2, resetTimeout: "30s" } });
  const handler = (await belfry.record("q", { concurrency: 1 }))
    .fails("down", { times: 3, permanent: true })
    .returns();
  await belfry.timers.scheduleMany(dueNow(5));
  await clock.advance("29s");
  expect((await belfry.queues.get("q")).breakerState).toBe("open");
  await clock.advance("1h");
  expect(seconds(handler)).toEqual([0, 0, 30, 60, 60]);
  const events = await belfry.events
    .list({ types: ["breaker_opened", "breaker_half_opened", "breaker_closed"] })
    .toArray();
  expect(events.map(({ type }) => type.slice("breaker_".length))).toEqual([
    "opened",
    "half_opened",
    "opened",
    "half_opened",
    "closed",
  ]);
});

test("dead letters are listed by queue, and redriven or deleted by id", async ({ belfry, clock }) => {
  const handler = (await belfry.record("q")).fails("no", { permanent: true, times: 3 }).returns();
  await belfry.timers.scheduleMany(dueNow(3));
  await clock.settle();
  const { deadLetters } = belfry.queues;
  const [first, second, third] = await deadLetters.list({ queue: "q", pageSize: 2 }).toArray();
  await deadLetters.redrive({ firingIds: [first.firingId] });
  await deadLetters.delete({ firingIds: [second.firingId] });
  await clock.advance("365d");
  expect(handler.calls[3].firing.firingId).toBe(first.firingId);
  expect(await deadLetters.list().toArray()).toEqual([third]);
  expect(await deadLetters.list({ queue: "other" }).toArray()).toEqual([]);
});

test("more backlogs than one commit can start are served in turn", async ({ belfry, clock }) => {
  const queues = Array.from({ length: 40 }, (_, n) => `q${n}-`);
  const served = [];
  await belfry.namespaces.pause(belfry.namespace);
  await belfry.timers.scheduleMany(queues.flatMap((queue) => dueNow(200, queue)));
  const handlers = Object.fromEntries(queues.map((queue) => [queue, () => void served.push(queue)]));
  await belfry.work(handlers, { concurrency: 100 }).ready;

  await belfry.namespaces.resume(belfry.namespace);
  await clock.settle();
  expect(new Set(served.slice(0, 4000)).size).toBe(40);
});
