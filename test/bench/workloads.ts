import { setTimeout as sleep } from "node:timers/promises";
import { type Job, job, type TimerQueue, type Workflow } from "./contestant.ts";
import { percentile } from "./statistics.ts";

const BATCH = 1000;
const BATCHES_IN_FLIGHT = 4;
const CALLERS = 64;
const MAX_WAIT_MS = 300_000;
export const TOMORROW_MS = Date.now() + 86_400_000;

let nextIndex = 0;

/** Runs `step` so many times, so many at once, and gives the steps a second. */
export async function rateOf(
  count: number,
  atOnce: number,
  step: (index: number) => Promise<unknown>,
): Promise<number> {
  const startMs = performance.now();
  let started = 0;
  const caller = async (): Promise<void> => {
    while (started < count) await step(started++);
  };
  await Promise.all(Array.from({ length: atOnce }, caller));
  return (1000 * count) / (performance.now() - startMs);
}

export function newJob(dueMs: number): Job {
  return job(nextIndex++, dueMs);
}

/** Adds jobs in batches, and gives the jobs a second. */
export async function load(
  queue: Pick<TimerQueue, "addMany">,
  count: number,
  dueOf: (index: number) => number,
): Promise<number> {
  const batchOf = (batch: number): Job[] =>
    Array.from({ length: Math.min(BATCH, count - batch * BATCH) }, (_, n) =>
      newJob(dueOf(batch * BATCH + n)),
    );
  return (
    BATCH *
    (await rateOf(Math.ceil(count / BATCH), BATCHES_IN_FLIGHT, (batch) => queue.addMany(batchOf(batch))))
  );
}

export async function waitUntil(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
  for (const startMs = Date.now(); !(await condition()); await sleep(2)) {
    if (Date.now() - startMs > MAX_WAIT_MS) throw new Error(`gave up waiting until ${what}`);
  }
}

/** Each workload runs once unmeasured, so that every contestant is compiled and connected and has its heap. */
async function warm(count: number, run: (count: number) => Promise<number>): Promise<number> {
  await run(count);
  return run(count);
}

/**
 * Like `warm`, where the contestants differ too much for one count: each run is five seconds' worth, at the rate of
 * the one before. A cold rate gives a short run, so the warming goes on until five seconds have really passed.
 */
async function warmFor5Seconds(run: (count: number) => Promise<number>): Promise<number> {
  let rate = await run(1000);
  for (const startMs = performance.now(); performance.now() - startMs < 5000; )
    rate = await run(5 * Math.ceil(rate));
  return run(5 * Math.ceil(rate));
}

async function checkStored(queue: TimerQueue, expected: number): Promise<void> {
  const stored = await queue.countUnfinished();
  if (stored !== expected) throw new Error(`${stored} timers are stored, not ${expected}`);
}

/** Timers a second, from the start of the worker until the last result is committed. */
export function drain(queue: TimerQueue): Promise<number> {
  return warm(100_000, async (count) => {
    const dueMs = Date.now();
    await load(queue, count, () => dueMs);
    await queue.settle();
    return drainLoaded(queue, count);
  });
}

export async function drainLoaded(queue: TimerQueue, count: number): Promise<number> {
  const seen = new Set<number>();
  const startMs = performance.now();
  const stop = await queue.work(({ index }) => void seen.add(index));
  await waitUntil("every timer has arrived", () => seen.size === count);
  await waitUntil("every result is committed", async () => (await queue.countUnfinished()) === 0);
  const rate = (1000 * count) / (performance.now() - startMs);
  await stop();
  return rate;
}

export async function batch(queue: TimerQueue): Promise<number> {
  const count = 150_000;
  const rate = await warm(count, (count) => load(queue, count, (n) => TOMORROW_MS + n));
  await checkStored(queue, 2 * count);
  return rate;
}

export async function single(queue: TimerQueue): Promise<number> {
  let stored = 0;
  const rate = await warmFor5Seconds((count) =>
    rateOf(count, CALLERS, () => queue.add(newJob(TOMORROW_MS + stored++))),
  );
  await checkStored(queue, stored);
  return rate;
}

/** The 99th percentile, in milliseconds, from the due time to the handler, over ten seconds at 500 a second. */
export async function lateness(queue: TimerQueue): Promise<number> {
  const [count, warmUpCount] = [5000, 2500];
  const late = new Map<number, number>();
  const stop = await queue.work(({ dueMs }) =>
    late.set(dueMs, performance.timeOrigin + performance.now() - dueMs),
  );
  const firstMs = Date.now() + 2500;
  await load(queue, warmUpCount + count, (n) => firstMs + 2 * n);
  await queue.settle();
  await sleep(firstMs + 2 * (warmUpCount + count) - Date.now());
  await waitUntil("every timer has arrived", () => late.size === warmUpCount + count);
  await stop();
  return percentile(
    [...late].filter(([dueMs]) => dueMs >= firstMs + 2 * warmUpCount).map(([, ms]) => ms),
    0.99,
  );
}

/** Finished executions a second. */
export function executions(workflow: Workflow): Promise<number> {
  return warmFor5Seconds((count) =>
    rateOf(count, CALLERS, async (input) => {
      if ((await workflow.run(input)) !== input + 3) throw new Error("an execution gave the wrong result");
    }),
  );
}
