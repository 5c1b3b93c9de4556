import { Belfry, flow, PipelineService, QueueService, TimerService } from "@belfry/client";
import { describe, expect, test } from "vitest";
import { makeDeadLetters } from "../../support/dead-letters.js";
import { halfUpgraded } from "../../support/half-upgraded.js";
import { newNamespace } from "../../support/new-namespace.js";
import { startProxy } from "../sdk/proxy.fixture.js";

const ids = (count, prefix = "t") =>
  Array.from({ length: count }, (_, n) => prefix + String(n).padStart(4, "0"));
const later = (belfry, timerIds, queue = "q") =>
  belfry.timers.scheduleMany(timerIds.map((id) => ({ id, queue, delay: "1h" })));
const liveIds = async (belfry) =>
  (await belfry.timers.list({ states: ["scheduled"] }).toArray()).map(({ id }) => id).sort();
const deadIds = async (belfry, queue = "q") =>
  (await belfry.queues.deadLetters.list({ queue }).toArray()).map(({ timerId }) => timerId).sort();
const sleeper = flow.pipeline("p", flow.sleep("s", "1h"));
const DEAD_LETTER_RPCS = ["redriveDeadLetters", "deleteDeadLetters"];
const REUSED = { reason: "REQUEST_ID_REUSED" };

describe.for([1, 3])("with %i partition(s)", (partitionCount) => {
  test("a cancel by filter, sent again, gives its first count and spares the timers that came since", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const cancel = (queue = "q") =>
      belfry.rpc(TimerService).cancelTimers({ filter: { queue }, requestId: "r" });
    await later(belfry, ids(6));
    expect((await cancel()).cancelledCount).toBe(6);

    await later(belfry, ["since", "t0000"]);
    await later(belfry, ["elsewhere"], "other");
    expect((await cancel()).cancelledCount).toBe(6);
    await expect(cancel("other")).rejects.toMatchObject(REUSED);
    expect(await liveIds(belfry)).toEqual(["elsewhere", "since", "t0000"]);
  });

  test.for(DEAD_LETTER_RPCS)(
    "%s of a queue, sent again, gives its first count and spares what died since",
    async (rpc, context) => {
      const belfry = await newNamespace(context, partitionCount);
      const change = (queue = "q", name = rpc) => belfry.rpc(QueueService)[name]({ queue, requestId: "r" });
      await makeDeadLetters(belfry, "q", ids(6));
      expect((await change()).count).toBe(6);

      await makeDeadLetters(belfry, "q", ["since"]);
      const dead = await deadIds(belfry);
      expect(dead).toHaveLength(rpc === "redriveDeadLetters" ? 7 : 1);
      expect((await change()).count).toBe(6);
      await expect(change("other")).rejects.toMatchObject(REUSED);
      await expect(
        change(
          "q",
          DEAD_LETTER_RPCS.find((other) => other !== rpc),
        ),
      ).rejects.toMatchObject(REUSED);
      expect(await deadIds(belfry)).toEqual(dead);
    },
  );

  test.for(DEAD_LETTER_RPCS)(
    "%s of some ids, sent again, gives its first answer for each",
    async (rpc, context) => {
      const belfry = await newNamespace(context, partitionCount);
      const firingIds = await makeDeadLetters(belfry, "q", ids(6));
      await belfry.queues.deadLetters.delete({ firingIds: [firingIds[2]] });
      const change = () => belfry.rpc(QueueService)[rpc]({ firingIds, requestId: "r" });
      const first = await change();
      expect(first.results.map(({ error }) => error?.reason)).toEqual(
        firingIds.map((_, n) => (n === 2 ? "DEAD_LETTER_NOT_FOUND" : undefined)),
      );

      await makeDeadLetters(belfry, "q", ["since"]);
      const dead = await deadIds(belfry);
      expect(await change()).toEqual(first);
      expect(await deadIds(belfry)).toEqual(dead);
    },
  );

  test("a request id that named some dead letters is refused for others", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const firingIds = await makeDeadLetters(belfry, "q", ids(24));
    const remove = (some) => belfry.rpc(QueueService).deleteDeadLetters({ firingIds: some, requestId: "r" });
    await remove(firingIds.filter((_, n) => n > 0));

    const { results } = await remove([firingIds[0]]).catch((error) => ({ results: [{ error }] }));
    expect(results).toMatchObject([{ error: REUSED }]);
    expect(await deadIds(belfry)).toHaveLength(1);
  });

  test("a queue's deletion, sent again, succeeds and spares the queue that was made anew", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const remove = (queue = "q") => belfry.rpc(QueueService).deleteQueue({ queue, requestId: "r" });
    await Promise.all(["q", "other"].map((queue) => belfry.queues.pause(queue)));
    await remove();
    await remove();

    await belfry.queues.configure("q", { concurrencyLimit: 6 });
    await remove();
    await expect(remove("other")).rejects.toMatchObject(REUSED);
    expect(await belfry.queues.list().toArray()).toMatchObject([
      { name: "other" },
      { name: "q", concurrencyLimit: 6 },
    ]);
  });

  test("so does the deletion of a queue that had only ever had one timer", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const remove = () => belfry.rpc(QueueService).deleteQueue({ queue: "q", requestId: "r" });
    await later(belfry, ["t"]);
    await belfry.timers.cancel("t");
    await remove();

    await belfry.queues.configure("q", { concurrencyLimit: 6 });
    await remove();
    expect(await belfry.queues.get("q")).toMatchObject({ concurrencyLimit: 6 });
  });

  test("a pipeline's deletion, sent again, succeeds and spares the pipeline that was made anew", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const remove = (name = "p") => belfry.rpc(PipelineService).deletePipeline({ name, requestId: "r" });
    await belfry.pipelines.put(sleeper);
    await belfry.pipelines.put(flow.pipeline("other", flow.sleep("s", "1h")));
    await remove();
    await remove();

    await belfry.pipelines.put(sleeper);
    await remove();
    await expect(remove("other")).rejects.toMatchObject(REUSED);
    for (const id of ids(6)) await belfry.executions.start("p", { id });
    await remove();
    expect(await belfry.pipelines.list().toArray()).toMatchObject([
      { name: "other" },
      { name: "p", version: 2 },
    ]);
  });
});

test("the SDK takes a caller's request id, and refuses a deletion with an option that it lacks", async (context) => {
  const belfry = await newNamespace(context, 1);
  const { timers, queues, pipelines } = belfry;
  const all = async () => [
    await timers.cancelWhere({ queue: "q" }, { requestId: "1" }),
    await queues.deadLetters.delete({ queue: "a" }, { requestId: "2" }),
    await queues.deadLetters.redrive({ firingIds }, { requestId: "3" }),
    await queues.delete("idle", { requestId: "4" }),
    await pipelines.delete("p", { requestId: "5" }),
  ];
  await makeDeadLetters(belfry, "a", ids(2, "a"));
  const firingIds = await makeDeadLetters(belfry, "b", ids(1, "b"));
  await Promise.all([later(belfry, ids(3)), queues.pause("idle"), pipelines.put(sleeper)]);
  for (const deletion of [
    () => queues.delete("idle", { dryRun: true }),
    () => pipelines.delete("p", { dryRun: true }),
  ])
    await expect(deletion()).rejects.toThrow('"dryRun" is not an option');

  expect(await all()).toEqual([3, 2, 1, true, true]);
  await later(belfry, ["since"]);
  expect(await all()).toEqual([3, 2, 1, true, true]);
  expect(await timers.get("since")).toMatchObject({ state: "scheduled" });
});

test("the SDK keeps a request's id when its answer is lost", async (context) => {
  const belfry = await newNamespace(context, 1);
  await later(belfry, ids(3));
  const [firingIds] = await Promise.all([
    makeDeadLetters(belfry, "a", ids(4, "a")),
    makeDeadLetters(belfry, "b", ids(5, "b")),
  ]);
  await belfry.queues.pause("idle");
  await belfry.pipelines.put(sleeper);
  const proxy = await startProxy(belfry);
  const { timers, queues, pipelines } = proxy.client;

  proxy.swallow = "responses";
  const answers = Promise.all([
    timers.cancelWhere({ queue: "q" }),
    queues.deadLetters.redrive({ firingIds }),
    queues.deadLetters.delete({ queue: "b" }),
    queues.delete("idle"),
    pipelines.delete("p"),
  ]);
  await expect
    .poll(async () => [await belfry.queues.list().toArray(), await belfry.pipelines.list().toArray()])
    .toMatchObject([
      [
        { name: "a", deadLetterCount: 0 },
        { name: "b", deadLetterCount: 0 },
        { name: "q", timerCount: 0 },
      ],
      [],
    ]);
  proxy.cut();
  expect(await answers).toEqual([3, 4, 5, true, true]);
});

test("the SDK gives each batch of a long list an id of its own", async (context) => {
  const belfry = await newNamespace(context, 1);
  const [first, last] = await makeDeadLetters(belfry, "q", ids(2));
  expect(await belfry.queues.deadLetters.delete({ firingIds: [first, ...ids(1000, "none"), last] })).toBe(2);
});

test("during an upgrade the SDK drops a request id that it made itself, and no other", async (context) => {
  const belfry = await newNamespace(context, 1);
  const firingIds = await makeDeadLetters(belfry, "dead", ids(4, "d"));
  await later(belfry, ["a", "b", "c"]);
  const client = new Belfry({ address: await halfUpgraded(context, belfry), namespace: belfry.namespace });
  context.onTestFinished(() => client.close());
  const [queues, timers] = [client.rpc(QueueService), client.rpc(TimerService)];

  const underWay = { reason: "UPGRADE_UNDER_WAY" };
  await expect(queues.deleteDeadLetters({ queue: "dead", requestId: "mine" })).rejects.toMatchObject(
    underWay,
  );
  await expect(client.queues.delete("q")).rejects.toMatchObject(underWay);
  expect([
    await client.queues.deadLetters.redrive({ firingIds: [firingIds[0]] }),
    await client.queues.deadLetters.delete({ firingIds: [firingIds[1]] }),
    (await queues.redriveDeadLetters({ firingIds: [firingIds[2]] })).count,
    (await queues.deleteDeadLetters({ queue: "dead" })).count,
    await client.timers.cancelWhere({ idPrefix: "a" }),
    (await timers.cancelTimers({ filter: { idPrefix: "b" } })).cancelledCount,
  ]).toEqual([1, 1, 1, 1, 1, 1]);
  expect(await client.namespaces.listSetAside().toArray()).toEqual([]);
});
