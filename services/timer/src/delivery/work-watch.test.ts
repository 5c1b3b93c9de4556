import { setImmediate as settle } from "node:timers/promises";
import { expect, test } from "vitest";
import { WorkWatch } from "./work-watch.js";

function watching(takesMany) {
  const [calls, told] = [[], []];
  const hasWork = (queues, signal) => new Promise((answer) => calls.push({ queues, signal, answer }));
  const watch = new WorkWatch(
    { hasWork, takesManyQueues: () => takesMany },
    (queue) => told.push(queue),
    (error) => told.push(error),
    async () => {},
  );
  return {
    watch,
    told,
    open: () => calls.filter(({ signal, isAnswered }) => !signal.aborted && !isAnswered),
  };
}

test("each queue is in exactly one of a few calls, however often it has had work", async () => {
  const { watch, told, open } = watching(true);
  const queues = Array.from({ length: 100 }, (_, index) => `q${index}`);
  for (const queue of queues) watch.add(queue);
  for (const queue of queues) {
    await settle();
    Object.assign(
      open().find((call) => call.queues.includes(queue)),
      { isAnswered: true },
    ).answer([queue]);
    await settle();
    watch.add(queue);
    expect(open().length).toBeLessThanOrEqual(8);
  }
  watch.delete("q7");
  await settle();
  expect(told).toEqual(queues);
  expect(
    open()
      .flatMap((call) => call.queues)
      .sort(),
  ).toEqual(queues.filter((queue) => queue !== "q7").sort());
  watch.close();
  await settle();
  expect(open()).toEqual([]);
});

test("an owner that may be of release 1 is asked for each queue by itself", async () => {
  const { watch, open } = watching(false);
  for (const queue of ["a", "b"]) watch.add(queue);
  await settle();
  expect(open().map(({ queues }) => queues)).toEqual([["a"], ["b"]]);
});
