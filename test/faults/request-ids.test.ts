import { flow, PipelineService, QueueService, TimerService } from "@belfry/client";
import { expect, test } from "vitest";
import { makeDeadLetters } from "../support/dead-letters.js";
import { newNamespace } from "../support/new-namespace.js";
import { ownServer } from "../support/own-server.js";

const ids = (count) => Array.from({ length: count }, (_, n) => `t${String(n).padStart(4, "0")}`);
const later = (belfry, timerIds) =>
  belfry.timers.scheduleMany(timerIds.map((id) => ({ id, queue: "q", delay: "1h" })));

test("a request that a SIGKILL broke off half way is finished by its resend, and counted once", async (context) => {
  const own = await ownServer(context);
  const [one, three] = await Promise.all([
    Promise.all([1, 1, 1].map((count) => newNamespace(context, count, own))),
    Promise.all([3, 3].map((count) => newNamespace(context, count, own))),
  ]);
  const [[cancelling, redriving, deleting], [unqueuing, unpiping]] = [one, three];
  const [redriven, deleted] = await Promise.all([
    makeDeadLetters(redriving, "q", ids(1100)),
    makeDeadLetters(deleting, "q", ids(1100)),
    later(cancelling, ids(1100)),
    unqueuing.queues.pause("q"),
    unpiping.pipelines.put(flow.pipeline("p", flow.sleep("s", "1h"))),
  ]);
  const sendAll = (options?) => [
    cancelling.rpc(TimerService).cancelTimers({ all: true, filter: {}, requestId: "r" }, options),
    redriving.rpc(QueueService).redriveDeadLetters({ queue: "q", requestId: "r" }, options),
    deleting.rpc(QueueService).deleteDeadLetters({ queue: "q", requestId: "r" }, options),
    unqueuing.rpc(QueueService).deleteQueue({ queue: "q", requestId: "r" }, options),
    unpiping.rpc(PipelineService).deletePipeline({ name: "p", requestId: "r" }, options),
  ];

  // In each namespace one commit of the first partition hangs: that of the last subject, or else the first.
  await own.sql(`
    create table $.stops as select partitions.id, convert_to(marker, 'utf8') as marker
    from (values ('${cancelling.namespace}', 't1099'), ('${redriving.namespace}', '${redriven.at(-1)}'),
      ('${deleting.namespace}', '${deleted.at(-1)}'), ('${unqueuing.namespace}', ''), ('${unpiping.namespace}', '')
    ) as stops (name, marker) join $.namespaces using (name) join $.partitions on namespace_id = namespaces.id and index = 0;
    create function $.hang() returns trigger language plpgsql as 'begin
      perform pg_sleep(600) from $.stops where id = new.partition_id and position(marker in new.events) > 0;
      return new;
    end';
    create trigger hang before insert on $.log for each row execute function $.hang()`);
  const hanging = `from pg_stat_activity where wait_event = 'PgSleep' and query like '%${own.schema}%'`;
  const giveUp = new AbortController();
  const firstTries = Promise.allSettled(sendAll({ signal: giveUp.signal }));
  await expect.poll(() => own.sql(`select pid ${hanging}`)).toHaveLength(5);
  await own.restart("SIGKILL", async () => {
    giveUp.abort();
    await own.sql(`select pg_terminate_backend(pid) ${hanging}; drop trigger hang on $.log`);
  });
  expect((await firstTries).map(({ status }) => status)).toEqual(Array(5).fill("rejected"));

  const counts = await Promise.all(one.map((belfry) => belfry.queues.get("q")));
  for (const left of [counts[0].timerCount, counts[1].deadLetterCount, counts[2].deadLetterCount])
    expect(left).toSatisfy((count) => count > 0 && count < 1100);
  await later(cancelling, ["since"]);
  await makeDeadLetters(deleting, "q", ["since"]);
  // Those that were redriven die again here.
  await makeDeadLetters(redriving, "q", ["since"]);

  expect(await Promise.all(sendAll())).toMatchObject([
    { cancelledCount: 1100 },
    { count: 1100 },
    { count: 1100 },
    {},
    {},
  ]);
  expect(await cancelling.timers.list({ states: ["scheduled"] }).toArray()).toMatchObject([{ id: "since" }]);
  expect(await deleting.queues.deadLetters.list().toArray()).toMatchObject([{ timerId: "since" }]);
  expect(await redriving.queues.get("q")).toMatchObject({
    deadLetterCount: 1101 - counts[1].deadLetterCount,
  });
  expect([await unqueuing.queues.list().toArray(), await unpiping.pipelines.list().toArray()]).toEqual([
    [],
    [],
  ]);
  expect(await own.audit("verify")).toMatchObject({ code: 0 });
});
