import assert from "node:assert/strict";
import { BatchError, QueueService, TimerService } from "@belfry/client";
import { toTimestamp, WorkerService } from "@belfry/protocol";
import { errorOf, serviceDefinition } from "@belfry/protocol/grpc";
import { Client, credentials } from "@grpc/grpc-js";
import { type CostlyInput, noise, times, until } from "./costly-input.ts";

const MEGABYTE = 1_000_000;
const list = (from: number, to: number): string =>
  times(to - from + 1, (index) => from + index)
    .filter(Boolean)
    .join(",");

export const TIMER_INPUTS: readonly CostlyInput[] = [
  {
    name: "500 series of minutes, whose worker is back after a week",
    namespace: { virtualClock: true },
    async run({ belfry }) {
      await belfry.clock.set("2030-01-01T00:00:30Z");
      const rrule = "DTSTART;TZID=Europe/Oslo:20300101T000000 RRULE:FREQ=MINUTELY";
      await belfry.timers.scheduleMany(times(500, (index) => ({ id: `t${index}`, queue: "q", rrule })));
      await belfry.clock.set("2030-01-08T00:00:30Z");
      const missed: number[] = [];
      belfry.work("q", ({ missedCount }) => void missed.push(missedCount), { concurrency: 500 });
      await until(async () => missed.length >= 500);
      assert.deepEqual(
        missed,
        times(500, () => 7 * 1440 - 1),
      );
    },
  },
  {
    name: "rules that take centuries to count, or to fire again",
    async run({ belfry }) {
      const counted = `DTSTART:00010101T000000Z RRULE:FREQ=SECONDLY;INTERVAL=86399;COUNT=2000000000;BYYEARDAY=${list(-366, 366)}`;
      await belfry.timers.schedule({ id: "counted", queue: "q", rrule: counted });
      const yearly = `DTSTART;TZID=Europe/Oslo:00010101T090000 RRULE:FREQ=YEARLY;BYWEEKNO=${list(1, 53)};BYDAY=MO,TU;BYSETPOS=${list(-20, 20)}`;
      await belfry.timers.schedule({ id: "yearly", queue: "idle", rrule: yearly });
      assert.ok((await belfry.timers.backfill("yearly", { startTime: "0002-01-01T00:00:00Z" })) > 80_000);
      const once = `RDATE:${new Date(Date.now() + 2000).toISOString().replace(/[-:]|\.\d+/g, "")} RRULE:FREQ=SECONDLY;BYMONTHDAY=30;BYYEARDAY=${list(31, 59)}`;
      belfry.work("q", () => {});
      await belfry.timers.schedule({ id: "once", queue: "q", rrule: once });
      assert.equal((await belfry.timers.wait("once")).state, "completed");
      const never = times(200, (index) => ({
        queue: "q",
        rrule: `FREQ=HOURLY;INTERVAL=${index + 1};BYMONTHDAY=30;BYYEARDAY=45`,
      }));
      await assert.rejects(
        belfry.timers.scheduleMany(never),
        (error) => error instanceof BatchError && error.failures.length === 200,
      );
    },
  },
  {
    name: "1,000 timers with 1,000 excluded times each, in protobuf and in JSON",
    async run({ belfry, httpAddress }) {
      const excludedMs = times(1000, (index) => Date.UTC(2040, 0, index));
      const timer = {
        queue: "q",
        schedule: { rule: { case: "cron", value: "0 0 * * *" }, excludedTimes: excludedMs.map(toTimestamp) },
      } as const;
      const { results } = await belfry
        .rpc(TimerService)
        .scheduleTimers({ timers: times(1000, () => timer) }, { timeout: "5m" });
      assert.equal(results.filter(({ error }) => !error).length, 1000);
      const excludedTimes = excludedMs.map((ms) => new Date(ms).toISOString().replace(".000", ""));
      const timers = times(700, () => ({ queue: "q", schedule: { cron: "0 0 * * *", excludedTimes } }));
      const reply = await fetch(`http://${httpAddress}/belfry.v1.TimerService/ScheduleTimers`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ namespace: belfry.namespace, timers }),
      });
      assert.equal(reply.status, 200, await reply.text());
    },
  },
  {
    name: "16 MiB of empty items",
    async run({ belfry }) {
      const client = new Client(belfry.address, credentials.createInsecure());
      const bytes = Buffer.alloc(16 * 1024 * 1024, Buffer.from([0x12, 0]));
      const { path } = serviceDefinition(TimerService).scheduleTimers;
      const error = await new Promise((resolve) =>
        client.makeUnaryRequest(path, () => bytes, String, {}, resolve),
      );
      client.close();
      assert.match(errorOf(error).message, /timers has more than/);
    },
  },
  {
    name: "1,000 timers of 1 MB: listed, read as events, and cancelled in one batch",
    async run({ belfry }) {
      const [ids, payload] = [times(1000, (index) => `t${index}`), noise(MEGABYTE)];
      await belfry.timers.scheduleMany(ids.map((id) => ({ id, queue: "q", delay: "1h", payload })));
      let count = 0;
      for await (const _ of belfry.timers.list({ includePayloads: true, pageSize: 1000 })) count++;
      assert.equal(count, 1000);
      assert.equal((await belfry.events.list({ types: ["timer_scheduled"] }).toArray()).length, 1000);
      const request = { timers: ids.map((timerId) => ({ timerId })) };
      assert.equal((await belfry.rpc(TimerService).cancelTimers(request)).cancelledCount, 1000);
    },
  },
  {
    name: "2,000 waits for one timer with a payload and a result of 1 MB",
    async run({ belfry }) {
      const payload = noise(MEGABYTE);
      await belfry.timers.schedule({ id: "t", queue: "q", delay: "3s", payload });
      belfry.work("q", () => payload);
      const waits = times(2000, async () => (await belfry.timers.wait("t")).state);
      assert.deepEqual(new Set(await Promise.all(waits)), new Set(["succeeded"]));
    },
  },
  {
    name: "1,000 queues with a timer of 1 MB each, drained after a failover",
    async run({ belfry, reload }) {
      const [queues, payload] = [times(1000, (index) => `q${index}`), noise(MEGABYTE)];
      await belfry.timers.scheduleMany(queues.map((queue) => ({ queue, delay: 0, payload })));
      await reload();
      let count = 0;
      belfry.work(Object.fromEntries(queues.map((queue) => [queue, () => void count++])));
      await until(async () => count >= 1000);
    },
  },
  {
    name: "1,000 timers of 1 MB over 64 partitions, held by 20 slow workers",
    namespace: { partitionCount: 64 },
    async run({ belfry }) {
      const payload = noise(MEGABYTE);
      await belfry.timers.scheduleMany(times(1000, () => ({ queue: "q", delay: 0, payload })));
      let count = 0;
      for (let index = 0; index < 20; index++)
        belfry.work("q", (_, { sleep }) => sleep("5s").then(() => void count++), { concurrency: 1000 });
      await until(async () => count >= 1000);
    },
  },
  {
    name: "a worker for 1,000 queues over 64 partitions, with a list and a scrape",
    namespace: { partitionCount: 64 },
    async run({ belfry, httpAddress }) {
      await belfry.work(Object.fromEntries(times(1000, (index) => [`q${index}`, () => {}]))).ready;
      await belfry.timers.wait((await belfry.timers.schedule({ queue: "q999", delay: 0 })).id);
      const { queues } = await belfry
        .rpc(QueueService)
        .listQueues({ pageSize: 1000, includeActivity: true }, { timeout: "5m" });
      assert.equal(queues.length, 1000);
      assert.equal((await fetch(`http://${httpAddress}/metrics`)).status, 200);
    },
  },
  {
    name: "a worker that reclaims 100,000 tokens over 64 partitions",
    namespace: { partitionCount: 64 },
    async run({ belfry }) {
      const client = new Client(belfry.address, credentials.createInsecure());
      const { path, requestSerialize, responseDeserialize } = serviceDefinition(WorkerService).subscribe;
      const stream = client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize);
      stream.write({
        hello: { namespace: belfry.namespace, runningTokens: times(100_000, (index) => `gone-${index}#1`) },
      });
      let count = 0;
      for await (const { aborts } of stream) {
        count += aborts.length;
        if (count === 100_000) break;
      }
      stream.on("error", () => {}).cancel();
      client.close();
    },
  },
];
