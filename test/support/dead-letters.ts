import { PermanentError } from "@belfry/client";

/** Makes a dead letter for each of these timer ids, and gives the firing ids of all that the queue has. */
export async function makeDeadLetters(belfry, queue, ids) {
  await belfry.timers.scheduleMany(ids.map((id) => ({ id, queue, delay: 0 })));
  const worker = belfry.work(queue, () => Promise.reject(new PermanentError("no")), { concurrency: 500 });
  await belfry.queues.waitIdle(queue);
  await worker.stop();
  return (await belfry.queues.deadLetters.list({ queue, pageSize: 1000 }).toArray()).map(
    ({ firingId }) => firingId,
  );
}
