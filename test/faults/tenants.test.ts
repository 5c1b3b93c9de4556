import { flow } from "@belfry/client";
import { expect, test } from "vitest";
import { ownServer } from "../support/own-server.js";
import { quietTenant } from "../support/quiet-tenant.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const filtering = (condition) => flow.pipeline("p", flow.filter("f", condition, flow.sequence("passed")));

/** Two replicas with heaps of 1 GiB. One that held its thread for a lease's time would lose it to the other. */
async function twoReplicas(context) {
  const own = await ownServer(context, { env: { NODE_OPTIONS: "--max-old-space-size=1024" } });
  await own.addReplica();
  return { own, belfry: own.connect({ timeout: "2m" }), quiet: await quietTenant(own) };
}

test("twelve slow filters that are due together all succeed, and their own partition goes on meanwhile", async (context) => {
  const { belfry, quiet } = await twoReplicas(context);
  await belfry.pipelines.put(filtering("value.xs.all(a, a in value.xs)"));
  await belfry.work("q", () => {}).ready;
  const timers = times(12, (index) => ({
    id: `t${index}`,
    pipeline: "p",
    delay: 0,
    payload: { xs: times(4500, Number) },
  }));
  await belfry.timers.scheduleMany([...timers, { id: "behind", queue: "q", delay: 0 }]);
  const ended = await Promise.all(timers.map(({ id }) => belfry.timers.wait(id)));
  expect(ended.map(({ state }) => state)).toEqual(times(12, () => "succeeded"));
  expect(+(await belfry.timers.wait("behind")).finishTime).toBeLessThan(+ended[11].finishTime);
  await quiet.expectUnharmed();
});

test("500 series of minutes whose worker is back after a week each fire once, with what they missed", async (context) => {
  const { own, quiet } = await twoReplicas(context);
  const belfry = own.connect({ namespace: "series" });
  await belfry.namespaces.create("series", { virtualClock: { startTime: "2030-03-27T00:00:30Z" } });
  const rrule = "DTSTART;TZID=Europe/Oslo:20300101T000000 RRULE:FREQ=MINUTELY";
  await belfry.timers.scheduleMany(times(500, (index) => ({ id: `t${index}`, queue: "q", rrule })));
  await belfry.clock.set("2030-04-03T00:00:30Z");
  const missed = new Map();
  belfry.work("q", ({ timerId, missedCount }) => void missed.set(timerId, missedCount), { concurrency: 500 });
  await belfry.queues.waitIdle("q");
  expect([missed.size, new Set(missed.values())]).toEqual([500, new Set([7 * 1440 - 1])]);
  await quiet.expectUnharmed();
});

test("a filter that would make 160 MB of text fails its node", async (context) => {
  const { belfry, quiet } = await twoReplicas(context);
  await belfry.pipelines.put(filtering(`size(${times(160, () => "value").join("+")}) > 0`));
  const { id } = await belfry.timers.schedule({ pipeline: "p", delay: 0, payload: "x".repeat(1_000_000) });
  const { executionId } = await belfry.timers.wait(id);
  expect((await belfry.executions.get(executionId)).failure).toMatchObject({
    path: "f",
    reason: "LIMIT_EXCEEDED",
  });
  await quiet.expectUnharmed();
});

test("a for_each of 1,100 large results fails as soon as they pass the limit", async (context) => {
  const { belfry, quiet } = await twoReplicas(context);
  await belfry.pipelines.put(flow.pipeline("p", flow.forEach("all", flow.step("s", "q"))));
  let count = 0;
  belfry.work(
    "q",
    () => {
      count++;
      return "x".repeat(1000 * 1024);
    },
    { concurrency: 10 },
  );
  const { id } = await belfry.executions.start("p", { input: times(1100, Number) });
  expect((await belfry.executions.wait(id)).failure).toMatchObject({ path: "all", reason: "LIMIT_EXCEEDED" });
  expect(count).toBeLessThanOrEqual(11);
  await quiet.expectUnharmed();
});
