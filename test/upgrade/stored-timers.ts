import { expect, vi } from "vitest";
import { OLD } from "./releases.js";

const { PermanentError, Snooze } = OLD.sdk;
const UNTIL = { timeout: 90_000, interval: 20 };
const WAITING = { id: "waiting", queue: "echo", delay: "10d", payload: "first", requestId: "request:1" };
const BACKFILLED_HOURS = 150;

/**
 * Leaves a timer in every state, in a namespace whose clock stands at the start of 2030. Gives what takes them all
 * to their ends. The running attempt is apart, because the clock cannot move while it lasts.
 */
export async function storeTimers(belfry) {
  const { timers, queues, clock } = belfry;
  const runs: Record<string, number> = {};
  const counted = (handler) => (firing, ctx) => {
    runs[firing.timerId] = (runs[firing.timerId] ?? 0) + 1;
    return handler(firing, ctx);
  };
  const echo = counted(({ payload }) => payload);
  const secondTime = (error) =>
    counted(({ timerId, payload }) => (runs[timerId] === 1 ? Promise.reject(error) : payload));
  let release: (result: string) => void;
  await belfry.work({
    echo,
    limited: echo,
    stopped: echo,
    flaky: secondTime(new Error("not yet")),
    guarded: secondTime(new Error("down")),
    fatal: secondTime(new PermanentError("never")),
    sleepy: secondTime(new Snooze("3d")),
    held: counted(() => new Promise((resolve) => (release = resolve))),
  }).ready;

  await queues.configure("guarded", { circuitBreaker: { failureThreshold: 1, resetTimeout: "3d" } });
  await queues.configure("limited", { rateLimit: { count: 1, period: "1d" }, concurrencyLimit: 2 });
  await queues.pause("stopped");
  const retry = { initialDelay: "2d", maxDelay: "2d", jitter: 0 };
  await timers.schedule(WAITING);
  await timers.scheduleMany([
    { id: "done", queue: "echo", delay: 0, payload: { a: 1 }, labels: { team: "7" } },
    { id: "cancelled", queue: "echo", delay: "1d" },
    { id: "bytes", queue: "unserved", delay: 0, payload: Uint8Array.of(0, 255) },
    { id: "cron", queue: "echo", cron: "0 9 * * *", timeZone: "Europe/Oslo", jitter: "10m" },
    { id: "every", queue: "echo", every: "30m", maxCount: 5 },
    { id: "rrule", queue: "echo", rrule: "FREQ=WEEKLY;BYDAY=WE;BYHOUR=8;BYMINUTE=0;BYSECOND=0;COUNT=2" },
    { id: "paused", queue: "echo", delay: "1d" },
    { id: "backfilling", queue: "unserved", cron: "0 * * * *", startTime: "2029-01-01T00:00Z" },
    { id: "retrying", queue: "flaky", delay: 0, retry },
    { id: "snoozed", queue: "sleepy", delay: 0 },
    { id: "dead", queue: "fatal", delay: 0, payload: "kept" },
    { id: "tripped", queue: "guarded", delay: 0, retry },
    { id: "in a paused queue", queue: "stopped", delay: 0 },
    ...[1, 2, 3].map((n) => ({ id: `limited:${n}`, queue: "limited", delay: 0 })),
  ]);
  await timers.update("waiting", { payload: "second" });
  await timers.cancel("cancelled");
  await timers.pause("paused");
  await timers.backfill("backfilling", { startTime: "2029-06-01T01:00Z", endTime: "2029-06-07T06:00Z" });
  await clock.advance("1h");

  async function startAttempt(): Promise<void> {
    await timers.schedule({ id: "running", queue: "held", delay: 0, timeouts: { attempt: "1d" } });
    await vi.waitUntil(() => release, UNTIL);
  }

  async function endAttempt(): Promise<void> {
    release("at last");
    expect(await timers.wait("running")).toMatchObject({ state: "succeeded", result: "at last", attempt: 1 });
  }

  /** Moves the clock on by ten days. */
  async function finish(): Promise<void> {
    expect(await queues.get("guarded")).toMatchObject({ breakerState: "open" });
    // Its receipt answers, so the later update stands.
    await timers.schedule(WAITING);

    const backfilled = [];
    await belfry.work("unserved", (firing) => {
      if (firing.timerId === "bytes") return firing.payloadBytes;
      if (firing.scheduledTime.getUTCFullYear() === 2029) backfilled.push(firing.scheduledTime.getTime());
    }).ready;
    await clock.settle();
    await timers.cancel("backfilling");
    await timers.resume("paused");
    await queues.resume("stopped");
    expect(await queues.deadLetters.redrive({ queue: "fatal" })).toBe(1);
    await clock.advance("1d");
    expect([runs.tripped, runs["limited:2"], runs["limited:3"]]).toEqual([1, 1, undefined]);
    await clock.advance("9d");

    expect(backfilled).toEqual(
      Array.from({ length: BACKFILLED_HOURS }, (_, hours) => Date.UTC(2029, 5, 1, 1 + hours)),
    );
    expect(runs).toEqual({
      ...{ done: 1, waiting: 1, paused: 1, running: 1, "in a paused queue": 1 },
      ...{ cron: 10, every: 5, rrule: 2 },
      ...{ retrying: 2, snoozed: 2, dead: 2, tripped: 2 },
      ...{ "limited:1": 1, "limited:2": 1, "limited:3": 1 },
    });
    expect((await timers.get("waiting")).result).toBe("second");
    expect([...(await timers.get("bytes")).resultBytes]).toEqual([0, 255]);
    expect(await queues.get("guarded")).toMatchObject({ breakerState: "closed" });
    expect(await queues.deadLetters.list().toArray()).toEqual([]);
    const live = await timers.list({ states: ["scheduled", "running", "retrying", "paused"] }).toArray();
    expect(live.map(({ id }) => id)).toEqual(["cron"]);
  }

  return { startAttempt, endAttempt, finish };
}
