import { flow, PermanentError } from "@belfry/client";
import type { TestServer } from "@belfry/testing";
import { beforeAll, describe, expect, test } from "vitest";
import { fileContext } from "../../support/file-context.js";
import { type OwnServer, ownServer } from "../../support/own-server.js";
import { rawWorker, success } from "../../support/raw-worker.js";

const PARTITIONS = 4;
const file = fileContext();
let own: OwnServer;
let other: TestServer;
let count = 0;

beforeAll(async () => {
  own = await ownServer(file);
  other = await own.addReplica();
});

/** A new namespace that both replicas own a part of, and a client through each. */
async function spreadNamespace() {
  const namespace = `wide-${count++}`;
  const [near, far] = [own.server, other].map(({ address }) => own.connect({ address, namespace }));
  await near.namespaces.create(namespace, { partitionCount: PARTITIONS });
  await expect
    .poll(async () => new Set(await own.owners(namespace)))
    .toEqual(new Set([near.address, far.address]));
  return { namespace, near, far };
}

const numbered = (length, make) => Array.from({ length }, (_, n) => make(n));
const partitionOf = ({ firingId }) => firingId.split("-")[1];

describe("a namespace of several partitions, through either replica", () => {
  test("lists come in due order, and counts and cancels reach every partition", async () => {
    const { near, far } = await spreadNamespace();
    const ids = numbered(100, (n) => `t${n}`);
    await near.timers.scheduleMany(
      ids.map((id, n) => ({ id, queue: `q${n % 2}`, at: Date.UTC(2100, 0, 1, n) })).reverse(),
    );
    expect((await far.timers.list({ pageSize: 7 }).toArray()).map(({ id }) => id)).toEqual(ids);
    expect((await far.queues.list().toArray()).map(({ name, timerCount }) => [name, timerCount])).toEqual([
      ["q0", 50],
      ["q1", 50],
    ]);
    expect(await far.timers.cancelMany(["t0", "none", "t2"])).toEqual([true, false, true]);
    expect(await far.timers.cancelWhere({ queue: "q1" })).toBe(50);
    expect((await near.queues.get("q0")).timerCount).toBe(48);
    expect((await far.timers.history("t2")).map(({ type }) => type)).toEqual([
      "timer_scheduled",
      "timer_cancelled",
    ]);
  });

  test("events are merged, and a cursor resumes in every log", async () => {
    const { near, far } = await spreadNamespace();
    const ids = numbered(40, (n) => `t${n}`);
    const types = ["timer_scheduled"];
    const watched = (async () => {
      const events = [];
      for await (const event of far.events.watch({ types, fromStart: true }))
        if (events.push(event) === 40) return events;
    })();
    for (const id of ids) await near.timers.schedule({ id, queue: "q", delay: "1h" });
    expect((await watched).map(({ timerId }) => timerId).sort()).toEqual(ids.toSorted());

    const listed = await near.events.list({ types, pageSize: 9 }).toArray();
    const times = listed.map(({ time }) => time.getTime());
    expect([times.length, times]).toEqual([40, times.toSorted()]);
    expect(await far.events.list({ types, after: listed[24].cursor }).toArray()).toMatchObject(
      listed.slice(25).map(({ timerId }) => ({ timerId })),
    );
  });

  test("a worker with one credit is served by all of them in turn, and never has two", async (context) => {
    const { near, far } = await spreadNamespace();
    await near.timers.scheduleMany(numbered(200, (n) => ({ id: `t${n}`, queue: "q", delay: 0 })));
    const worker = await rawWorker(context, far, { q: 1 });
    for (let received = 1; received <= 60; received++) {
      const firing = (await worker.received(received)).at(-1);
      await near.timers.get(firing.timerId);
      expect(worker.firings).toHaveLength(received);
      await worker.report(success(firing));
    }
    for (let from = 20; from < 60; from += 8)
      expect(new Set(worker.firings.slice(from, from + 8).map(partitionOf)).size).toBe(PARTITIONS);
  });

  test("an attempt that such a worker reclaims uses its credit on that queue, and on no other", async (context) => {
    const { near, far } = await spreadNamespace();
    await near.timers.scheduleMany(numbered(40, (n) => ({ id: `t${n}`, queue: "q", delay: 0 })));
    const first = await rawWorker(context, near, { q: 1 });
    const [running] = await first.received(1);
    const second = await rawWorker(context, far, { q: 1, other: 1 }, { runningTokens: [running.token] });
    await near.timers.schedule({ id: "other", queue: "other", delay: 0 });
    expect(await second.received(1)).toMatchObject([{ timerId: "other" }]);
    expect(await near.queues.get("q")).toMatchObject({ runningCount: 1 });
    await second.report(success(running));
    expect((await second.received(2))[1].queue).toBe("q");
  });

  test("queue settings reach all of them, and a limit too small to share is refused", async (context) => {
    const { near, far } = await spreadNamespace();
    await expect(near.queues.configure("q", { concurrencyLimit: 3 })).rejects.toThrow(/4 partitions/);
    await expect(near.queues.configure("q", { rateLimit: { count: 9, burst: 3 } })).rejects.toThrow(
      /4 partitions/,
    );
    await near.queues.configure("q", { rateLimit: { count: 9 } });
    expect((await far.queues.get("q")).rateLimit).toMatchObject({ count: 9, burst: 4 });
    await near.queues.configure("q", { concurrencyLimit: 6, rateLimit: { count: 1000, burst: 100 } });
    await near.queues.pause("q");
    await near.timers.scheduleMany(numbered(100, (n) => ({ id: `t${n}`, queue: "q", delay: 0 })));
    const worker = await rawWorker(context, far, { q: 100 });
    expect(await far.queues.get("q")).toMatchObject({
      paused: true,
      dueCount: 100,
      concurrencyLimit: 6,
      rateLimit: { count: 1000, burst: 100 },
    });
    await far.queues.resume("q");
    await worker.received(6);
    expect(await near.queues.get("q")).toMatchObject({ runningCount: 6, dueCount: 94, workerCount: 1 });
  });

  test("dead letters are listed and redriven in all of them", async () => {
    const { near, far } = await spreadNamespace();
    let isBroken = true;
    far.work("q", () => {
      if (isBroken) throw new PermanentError("broken");
    });
    await near.timers.scheduleMany(numbered(30, (n) => ({ id: `t${n}`, queue: "q", delay: 0 })));
    await near.queues.waitIdle("q");
    const letters = await far.queues.deadLetters.list({ queue: "q", pageSize: 4 }).toArray();
    expect([letters.length, new Set(letters.map(partitionOf)).size]).toEqual([30, PARTITIONS]);
    isBroken = false;
    expect(
      await near.queues.deadLetters.redrive({ firingIds: letters.map(({ firingId }) => firingId) }),
    ).toBe(30);
    await near.queues.waitIdle("q");
    expect(await far.queues.get("q")).toMatchObject({ deadLetterCount: 0, timerCount: 0 });
  });

  test("a pipeline runs in all of them, also from a timer", async () => {
    const { near, far } = await spreadNamespace();
    const double = flow.pipeline(
      "double",
      flow.sequence("all").apply("twice", (n) => 2 * n),
    );
    await far.pipelines.serve(double);
    expect(
      await Promise.all(numbered(20, (n) => near.executions.run(double, { id: `e${n}`, input: n }))),
    ).toEqual(numbered(20, (n) => 2 * n));
    await near.timers.scheduleMany(
      numbered(10, (n) => ({ id: `t${n}`, pipeline: "double", delay: 0, payload: n })),
    );
    await Promise.all(numbered(10, (n) => far.timers.wait(`t${n}`)));
    const executions = await near.executions.list({ pageSize: 7 }).toArray();
    expect(executions).toHaveLength(30);
    for (const { id } of executions) expect((await far.executions.get(id)).state).toBe("succeeded");
  });

  test("a namespace that is deleted and made anew through one replica is the new one at the other", async () => {
    const { namespace, near, far } = await spreadNamespace();
    await far.timers.scheduleMany(numbered(20, (n) => ({ id: `t${n}`, queue: "q", delay: "1h" })));
    await near.namespaces.delete(namespace);
    await near.namespaces.create(namespace, { partitionCount: 3 });
    await far.timers.scheduleMany(numbered(10, (n) => ({ id: `t${n}`, queue: "q", delay: "2h" })));
    for (let n = 0; n < 10; n++) await near.timers.get(`t${n}`);
    expect(await far.timers.list().toArray()).toHaveLength(10);
  });
});

test("a forwarded call carries its trace, and its deadline or cancel ends it at the owner", async () => {
  const namespace = "forwarded";
  await own.connect().namespaces.create(namespace, { virtualClock: { startTime: "2030-01-01T00:00Z" } });
  const post = async (method, body, headers) => {
    const [owner] = await own.owners(namespace);
    const { httpAddress } = owner === other.address ? own.server : other;
    const init = {
      method: "POST",
      body: JSON.stringify({ namespace, ...body }),
      headers: { "content-type": "application/json", ...headers },
    };
    return (await fetch(`http://${httpAddress}/belfry.v1.${method}`, init)).json();
  };
  const traceId = "0af7651916cd43dd8448eb211c80319c";
  await post(
    "TimerService/ScheduleTimer",
    { timerId: "a", queue: "q", schedule: { delay: "1s" } },
    { traceparent: `00-${traceId}-b7ad6b7169203331-01` },
  );
  const belfry = own.connect({ namespace });
  const worker = await rawWorker(file, belfry, { q: 1 });

  // The handler never answers, so this advance would hold the clock for an hour.
  const advance = { duration: "60s", realTimeout: "3600s" };
  expect(await post("ClockService/AdvanceClock", advance, { "connect-timeout-ms": "2000" })).toMatchObject({
    code: "deadline_exceeded",
  });
  await belfry.clock.set("2030-01-01T00:00:02Z");
  expect((await worker.received(1))[0].trace.traceparent).toContain(traceId);
});
