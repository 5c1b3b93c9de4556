import { flow, PipelineService, QueueService } from "@belfry/client";
import { describe, expect, test } from "vitest";
import { makeDeadLetters } from "../../support/dead-letters.js";
import { newNamespace } from "../../support/new-namespace.js";
import { ownServer } from "../../support/own-server.js";
import { rawWorker } from "../../support/raw-worker.js";

const stepping = (name, queue = "q") => flow.pipeline(name, flow.step("s", queue));
const waiting = (name, signal = "go") => flow.pipeline(name, flow.waitSignal("w", { signal }));
const queueNames = async (belfry) =>
  (await belfry.queues.list({ pageSize: 1000 }).toArray()).map(({ name }) => name);
const refusal = (reason, text) => ({ reason, message: expect.stringContaining(text) });
const queueHas = (belfry, use, queue = "q") =>
  expect(belfry.queues.delete(queue)).rejects.toMatchObject(refusal("QUEUE_IN_USE", `has ${use}.`));
const pipelineIsUsed = (belfry, use, name = "p") =>
  expect(belfry.pipelines.delete(name)).rejects.toMatchObject(refusal("PIPELINE_IN_USE", use));

/** The server hears of a worker's leaving a moment after the worker has left. */
function workersHaveLeft(belfry, queue = "q") {
  return expect.poll(async () => (await belfry.queues.get(queue)).workerCount).toBe(0);
}

async function finish(belfry, pipeline, id) {
  await belfry.executions.start(pipeline, { id });
  await belfry.executions.signal(id, "go", "done");
  await belfry.executions.wait(id);
}

describe.for([1, 3])("with %i partition(s)", (partitionCount) => {
  test("a queue is kept, with its controls, by a live timer, even a paused one", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    await belfry.queues.configure("q", { concurrencyLimit: 6 });
    await belfry.timers.schedule({ id: "t", queue: "q", delay: "1h" });
    await queueHas(belfry, "live timers");
    await belfry.timers.pause("t");
    await queueHas(belfry, "live timers");
    expect(await belfry.queues.get("q")).toMatchObject({ concurrencyLimit: 6 });

    await belfry.timers.cancel("t");
    expect(await belfry.queues.delete("q")).toBe(true);
  });

  test("a queue is kept by a step that waits, and by one that runs though its worker has gone", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    await belfry.pipelines.put(stepping("p"));
    await belfry.executions.start("p", { id: "e" });
    await queueHas(belfry, "firings that wait");

    const worker = await rawWorker(context, belfry, { q: 3 });
    await worker.received(1);
    worker.vanish();
    await workersHaveLeft(belfry);
    await queueHas(belfry, "running attempts");

    await belfry.executions.cancel("e");
    expect(await belfry.queues.delete("q")).toBe(true);
  });

  test("a queue is kept by a dead letter", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    await makeDeadLetters(belfry, "q", ["t"]);
    await workersHaveLeft(belfry);
    await queueHas(belfry, "dead letters");

    await belfry.queues.deadLetters.delete({ queue: "q" });
    expect(await belfry.queues.delete("q")).toBe(true);
  });

  test.for([10, 1])("a queue is kept by an idle worker with a credit of %i", async (concurrency, context) => {
    const belfry = await newNamespace(context, partitionCount);
    await belfry.queues.configure("q", { concurrencyLimit: 6 });
    const worker = belfry.work("q", () => {}, { concurrency });
    await worker.ready;
    await queueHas(belfry, "workers");
    expect(await belfry.queues.get("q")).toMatchObject({ concurrencyLimit: 6 });

    await worker.stop();
    await workersHaveLeft(belfry);
    expect(await belfry.queues.delete("q")).toBe(true);
  });

  test("a deleted queue loses its controls and keeps its finished timers, and a dry run deletes nothing", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    const worker = belfry.work("q", () => "sent");
    await belfry.timers.schedule({ id: "done", queue: "q", delay: 0 });
    await belfry.timers.wait("done");
    await worker.stop();
    await workersHaveLeft(belfry);
    await belfry.queues.configure("q", {
      concurrencyLimit: 6,
      rateLimit: { count: 9, period: "1s" },
      circuitBreaker: {},
    });
    await belfry.queues.pause("q");
    await belfry.rpc(QueueService).deleteQueue({ queue: "q", validateOnly: true });
    expect(await belfry.queues.get("q")).toMatchObject({ paused: true, concurrencyLimit: 6 });

    expect([await belfry.queues.delete("q"), await belfry.queues.delete("q")]).toEqual([true, false]);
    await expect(belfry.queues.get("q")).rejects.toMatchObject({ reason: "QUEUE_NOT_FOUND" });
    expect(await queueNames(belfry)).toEqual([]);
    expect(await belfry.timers.list({ queue: "q" }).toArray()).toMatchObject([
      { id: "done", state: "succeeded" },
    ]);
    expect(
      (await belfry.events.list({ types: ["queue_deleted"] }).toArray()).map(({ queue }) => queue),
    ).toContain("q");

    await belfry.timers.scheduleMany([..."abcdef"].map((id) => ({ id, queue: "q", delay: "1h" })));
    expect(await belfry.queues.get("q")).toMatchObject({
      paused: false,
      concurrencyLimit: undefined,
      rateLimit: undefined,
      circuitBreaker: undefined,
      timerCount: 6,
    });
  });

  test("a pipeline is kept by a running execution of any version, a live timer and a pipeline that includes it", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    await belfry.pipelines.put(waiting("p"));
    await belfry.executions.start("p", { id: "e" });
    await belfry.pipelines.put(waiting("p", "other"));
    await pipelineIsUsed(belfry, 'has the running execution "e"');
    await belfry.executions.cancel("e");

    await belfry.timers.schedule({ id: "t", pipeline: "p", delay: "1h" });
    await pipelineIsUsed(belfry, 'is started by the timer "t"');
    await belfry.timers.cancel("t");

    await belfry.pipelines.put(flow.pipeline("outer", flow.include("inner", "p")));
    await pipelineIsUsed(belfry, 'is included by the pipeline "outer"');
    // No refusal has taken it from any partition.
    for (const id of "uvwxyz")
      await belfry.executions.cancel((await belfry.executions.start("p", { id })).id);

    expect([await belfry.pipelines.delete("outer"), await belfry.pipelines.delete("p")]).toEqual([
      true,
      true,
    ]);
  });

  test("a deleted pipeline cannot be started, its executions can be read, and one made anew goes on counting", async (context) => {
    const belfry = await newNamespace(context, partitionCount);
    await belfry.pipelines.put(waiting("p"));
    await finish(belfry, "p", "old");
    await belfry.pipelines.put(waiting("p", "other"));
    const before = [await belfry.executions.get("old"), await belfry.executions.nodes("old").toArray()];
    await belfry.rpc(PipelineService).deletePipeline({ name: "p", validateOnly: true });
    expect(await belfry.pipelines.get("p")).toMatchObject({ version: 2 });

    expect([await belfry.pipelines.delete("p"), await belfry.pipelines.delete("p")]).toEqual([true, false]);
    const notFound = { reason: "PIPELINE_NOT_FOUND" };
    expect(await belfry.pipelines.list().toArray()).toEqual([]);
    for (const id of "uvwxyz") {
      await expect(belfry.executions.start("p", { id })).rejects.toMatchObject(notFound);
      await expect(belfry.timers.schedule({ id, pipeline: "p", delay: "1h" })).rejects.toMatchObject(
        notFound,
      );
    }
    expect([await belfry.executions.get("old"), await belfry.executions.nodes("old").toArray()]).toEqual(
      before,
    );
    expect(await belfry.executions.list({ pipeline: "p" }).toArray()).toMatchObject([{ id: "old" }]);
    expect(await belfry.events.list({ types: ["pipeline_deleted"] }).toArray()).not.toEqual([]);

    expect(await belfry.pipelines.put(waiting("p"))).toMatchObject({ created: true, version: 3 });
    await expect(belfry.executions.start("p", { version: 1 })).rejects.toMatchObject(notFound);
    for (const id of "uvwxyz") await finish(belfry, "p", id);
    expect(await belfry.executions.get("z")).toMatchObject({ state: "succeeded", version: 3 });
    expect([await belfry.executions.get("old"), await belfry.executions.nodes("old").toArray()]).toEqual(
      before,
    );
  });
});

test("once 1,000 queues have been emptied, a new one can be made at once", async (context) => {
  const belfry = await newNamespace(context, 1);
  await belfry.timers.scheduleMany(Array.from({ length: 1000 }, (_, n) => ({ queue: `q${n}`, delay: "1h" })));
  const another = () => belfry.timers.schedule({ queue: "new", delay: "1h" });
  await expect(another()).rejects.toMatchObject({ reason: "TOO_MANY_QUEUES" });

  await belfry.timers.cancelWhere({ all: true });
  await another();
  await belfry.queues.pause("set");
  await belfry.work("served", () => {}).ready;
  expect(await queueNames(belfry)).toEqual(expect.arrayContaining(["new", "served", "set"]));
});

describe.concurrent("on a server of its own", () => {
  test("deletions, and what refuses them, outlast a restart and a rebuild", async (context) => {
    const own = await ownServer(context);
    const clients = await Promise.all([1, 3].map((count) => newNamespace(context, count, own)));
    for (const belfry of clients) {
      await belfry.queues.pause("gone");
      await belfry.queues.delete("gone");
      await belfry.pipelines.put(waiting("gone"));
      await finish(belfry, "gone", "old");
      await belfry.pipelines.delete("gone");
      await belfry.pipelines.put(stepping("p"));
      await belfry.executions.start("p", { id: "e" });
    }
    const check = async (belfry) => {
      await queueHas(belfry, "firings that wait");
      await pipelineIsUsed(belfry, 'has the running execution "e"');
      expect(await queueNames(belfry)).toEqual(["q"]);
      expect(await belfry.pipelines.list().toArray()).toMatchObject([{ name: "p" }]);
      expect(await belfry.executions.nodes("old").toArray()).toMatchObject([
        { path: "w", state: "succeeded" },
      ]);
    };

    await own.restart("SIGKILL");
    await Promise.all(clients.map(check));
    expect(await own.audit("verify")).toMatchObject({ code: 0 });
    expect(await own.audit("rebuild")).toMatchObject({ code: 0 });
    await Promise.all(clients.map(check));
    for (const belfry of clients)
      expect(await belfry.pipelines.put(waiting("gone"))).toMatchObject({ version: 2 });
  });

  test("an unused queue goes by itself, and one with a setting, a timer or a worker stays", async (context) => {
    const own = await ownServer(context, { args: ["--retention", "1s"] });
    const check = async (partitionCount) => {
      const belfry = await newNamespace(context, partitionCount, own);
      await belfry.queues.pause("paused");
      await belfry.queues.configure("limited", { concurrencyLimit: 6 });
      await belfry.queues.configure("paced", { rateLimit: { count: 9, period: "1s" } });
      await belfry.queues.configure("fused", { circuitBreaker: {} });
      await belfry.timers.schedule({ queue: "timed", delay: "1h" });
      await belfry.work("served", () => "ok", { concurrency: 1 }).ready;
      await belfry.timers.schedule({ id: "t", queue: "unused", delay: "1h" });
      await belfry.timers.cancel("t");

      await context.expect.poll(() => queueNames(belfry)).not.toContain("unused");
      expect(await queueNames(belfry)).toEqual(["fused", "limited", "paced", "paused", "served", "timed"]);
      await belfry.timers.scheduleMany([..."uvwxyz"].map((id) => ({ id, queue: "served", delay: 0 })));
      await belfry.queues.waitIdle("served");
    };
    await Promise.all([1, 3].map(check));
    expect(await own.audit("verify")).toMatchObject({ code: 0 });
  });

  test("a deleted pipeline's versions leave with retention, and its count of versions does not", async (context) => {
    const own = await ownServer(context, { args: ["--retention", "1s"] });
    const clients = await Promise.all([1, 3].map((count) => newNamespace(context, count, own)));
    const versions = async () =>
      (await own.sql("select distinct id from $.pipeline_versions order by id")).map(({ id }) => id);
    for (const belfry of clients) {
      await belfry.pipelines.put(waiting("kept"));
      await belfry.pipelines.put(waiting("p", "other"));
      await belfry.pipelines.put(waiting("p"));
      await finish(belfry, "p", "old");
      await belfry.pipelines.delete("p");
      await belfry.pipelines.list().toArray();
    }
    await context.expect.poll(versions).toEqual(["0/p", "1/kept"]);

    await own.restart("SIGTERM");
    for (const belfry of clients) {
      expect(await belfry.executions.list().toArray()).toEqual([]);
      expect(await belfry.pipelines.put(waiting("p"))).toMatchObject({ version: 3 });
    }
    expect(await own.audit("verify")).toMatchObject({ code: 0 });
  });
});
