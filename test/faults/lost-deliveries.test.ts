import { type ChildProcess, fork } from "node:child_process";
import { AbortReason } from "@belfry/protocol";
import { test } from "vitest";
import { ownServer } from "../support/own-server.js";
import { rawWorker, success } from "../support/raw-worker.js";

const lostCount = async (belfry, id) =>
  (await belfry.timers.history(id)).filter(({ type }) => type === "attempt_lost").length;

test.concurrent("of the firings that die with a worker, only the one that kills it becomes a dead letter", {
  timeout: 300_000,
}, async (context) => {
  const own = await ownServer(context);
  const belfry = own.connect();
  const healthy = [1, 2, 3, 4, 5].map((index) => ({ id: `healthy${index}`, payload: 300 }));
  const timers = [...healthy.slice(0, 2), { id: "culprit", payload: "deadly" }, ...healthy.slice(2)];
  await belfry.timers.scheduleMany(timers.map((timer) => ({ ...timer, queue: "q", delay: 0 })));
  let child: ChildProcess;
  const supervise = () => {
    child = fork(new URL("./mortal-worker.js", import.meta.url), [own.server.address], { execArgv: [] }).once(
      "exit",
      supervise,
    );
  };
  supervise();
  context.onTestFinished(() => child.off("exit", supervise).kill("SIGKILL"));

  const ended = await Promise.all(timers.map(({ id }) => belfry.timers.wait(id)));
  context.expect(ended.filter(({ state }) => state !== "succeeded").map(({ id }) => id)).toEqual(["culprit"]);
  context
    .expect(await belfry.queues.deadLetters.list().toArray())
    .toMatchObject([{ timerId: "culprit", error: context.expect.stringContaining("20 times") }]);
});

test.concurrent("firings of several partitions that were lost together come back one at a time", async (context) => {
  const own = await ownServer(context);
  const belfry = own.connect({ namespace: "wide" });
  await belfry.namespaces.create("wide", { partitionCount: 2 });
  // These ids fall in different partitions.
  await belfry.timers.scheduleMany(["a", "c"].map((id) => ({ id, queue: "q", delay: 0 })));
  for (let loss = 0; loss < 4; loss++) {
    const worker = await rawWorker(context, belfry, { q: 10 });
    await worker.received(2);
    worker.vanish();
  }
  const worker = await rawWorker(context, belfry, { q: 10 });
  const [first] = await worker.received(1);
  await context.expect
    .poll(() => belfry.events.list({ types: ["attempt_snoozed"] }).toArray())
    .not.toEqual([]);
  context.expect(worker.firings).toMatchObject([{ lostCount: 4 }]);
  await worker.report(success(first));
  await worker.received(2);
});

test.concurrent("a late result settles the firing, and the worker that got it since is told to stop", async (context) => {
  const own = await ownServer(context);
  const belfry = own.connect();
  await belfry.timers.schedule({ id: "t", queue: "q", delay: 0 });
  const first = await rawWorker(context, belfry, { q: 1 });
  const [lost] = await first.received(1);
  first.vanish();
  const second = await rawWorker(context, belfry, { q: 1 });
  const [again] = await second.received(1);

  const back = await rawWorker(context, belfry, { q: 1 }, { runningTokens: [lost.token] });
  context.expect(back.aborts).toEqual([]);
  await back.report(success(lost, '"late"'));
  context.expect(await belfry.timers.get("t")).toMatchObject({ state: "succeeded", result: "late" });
  await context.expect
    .poll(() => second.aborts)
    .toMatchObject([{ token: again.token, reason: AbortReason.STALE }]);
});

test.concurrent("a worker that comes back after its grace keeps what nobody else has taken, and hears of its cancel", async (context) => {
  const own = await ownServer(context);
  const belfry = own.connect();
  await belfry.timers.schedule({ id: "t", queue: "q", delay: 0 });
  const first = await rawWorker(context, belfry, { q: 1 });
  const [{ token }] = await first.received(1);
  first.vanish();
  await context.expect.poll(() => lostCount(belfry, "t")).toBe(1);
  await own.restart("SIGTERM");

  const back = await rawWorker(context, belfry, { q: 5 }, { runningTokens: [token] });
  context.expect((await belfry.timers.get("t")).state).toBe("running");
  await belfry.timers.cancel("t");
  await context.expect.poll(() => back.aborts).toMatchObject([{ token, reason: AbortReason.CANCELLED }]);
  context.expect(back.firings).toEqual([]);
});

test.concurrent("a grace runs out although no owner lasts as long as it", async (context) => {
  const own = await ownServer(context);
  const belfry = own.connect();
  await belfry.timers.schedule({ id: "t", queue: "q", delay: 0 });
  const worker = await rawWorker(context, belfry, { q: 1 });
  await worker.received(1);
  worker.vanish();
  // The fault is the partition's reload, every two seconds.
  const faults = setInterval(
    () =>
      own
        .sql("update $.partitions set epoch = epoch + 1")
        .then(() => belfry.timers.schedule({ queue: "other", delay: "1h" }))
        .catch(() => {}),
    2000,
  );
  context.onTestFinished(() => clearInterval(faults));
  await context.expect.poll(() => lostCount(belfry, "t"), { interval: 250 }).toBe(1);
  context.expect(own.server.logs.join("\n")).toContain("a partition failed");
});
