import { flow, TimerService } from "@belfry/client";
import { test } from "@belfry/testing/vitest";
import { expect } from "vitest";
import { runProgram } from "./program.fixture.js";
import { startProxy } from "./proxy.fixture.js";

const ids = (count) => Array.from({ length: count }, (_, n) => `t${n}`);
const inAnHour = (id) => ({ id, queue: "q", delay: "1h" });
const countOf = (proxy, rpc) => proxy.calls.filter((name) => name === rpc).length;

test("waits of every kind leave room for other calls, behind a proxy that allows two streams", async ({
  belfry,
}) => {
  const proxy = await startProxy(belfry, { maxStreams: 2, timeout: "10s" });
  const { client } = proxy;
  await belfry.pipelines.put(flow.pipeline("p", flow.sleep("nap", "1h")));
  await belfry.timers.schedule(inAnHour("t"));
  await belfry.timers.schedule({ queue: "unserved", delay: 0 });
  for (const id of ["a", "b"]) await belfry.executions.start("p", { id });

  const opened = [0, 1].flatMap(() => [
    client.timers.wait("t"),
    client.rpc(TimerService).waitTimer({ timerId: "t" }),
    client.queues.waitIdle("unserved"),
    client.clock.waitForTimers(99),
    client.events.watch({ types: ["queue_paused"] }).next(),
  ]);
  for (const _ of [0, 1]) {
    opened.push(client.executions.wait("a"), client.executions.wait("b"));
    await new Promise((resolve) => process.nextTick(resolve));
  }
  for (const wait of opened) wait.catch(() => {});
  await expect.poll(() => proxy.calls.length).toBeGreaterThanOrEqual(2);

  await client.timers.schedule(inAnHour("other"));
  expect(await client.timers.get("other")).toMatchObject({ state: "scheduled" });
  expect(await client.timers.cancelWhere({ idPrefix: "other" }, { timeout: "10s" })).toBe(1);
  expect(await client.queues.deadLetters.redrive({ queue: "q" }, { timeout: "10s" })).toBe(0);
  const { time } = await client.clock.advance("1m", { signal: AbortSignal.timeout(10_000) });
  expect(time).toEqual(new Date("2030-01-01T00:01:00Z"));
});

test("waits do not hold each other up, and their connections close afterwards", async ({ belfry }) => {
  const proxy = await startProxy(belfry, { maxStreams: 50 });
  await belfry.timers.scheduleMany(ids(120).map(inAnHour));
  const waits = ids(120).map((id) => proxy.client.timers.wait(id, { timeout: "30s" }));

  await belfry.timers.cancel("t119");
  expect(await waits[119]).toMatchObject({ state: "cancelled" });
  await expect.poll(() => countOf(proxy, "WaitTimer")).toBe(120);
  expect(proxy.connectionCount).toBe(3);

  await belfry.timers.cancelWhere({ all: true });
  await Promise.all(waits);
  await expect(proxy.client.timers.wait("none")).rejects.toMatchObject({ reason: "TIMER_NOT_FOUND" });
  for await (const _ of proxy.client.events.watch({ fromStart: true })) break;
  await expect.poll(() => proxy.connectionCount).toBe(0);
  expect(await proxy.client.timers.wait("t0")).toMatchObject({ state: "cancelled" });
});

test("a client that has waited and advanced lets its process exit", async ({ belfry }) => {
  const { lines, exitCode } = runProgram(
    `import { Belfry } from "belfry/client";
     const belfry = new Belfry();
     await Promise.all([belfry.clock.waitForTimers(0), belfry.clock.advance("1s")]);
     setImmediate(() => console.log(process.getActiveResourcesInfo().filter((name) => /Timeout|TCP/.test(name))));`,
    { BELFRY_ADDRESS: belfry.address, BELFRY_NAMESPACE: belfry.namespace },
  );
  expect([await exitCode, lines]).toEqual([0, ["[]"]]);
});
