import {
  BreakerState,
  type Init,
  type Queue,
  type QueueActivity,
  type QueueService,
  type RedriveDeadLettersResponse,
  toDuration,
  toMs,
} from "@belfry/protocol";
import type { QueueCalls } from "../rpc/queue-handlers.js";
import { nameToken, readNamePage } from "../rpc/read/read-page.js";
import { thread } from "../sharing/thread-share.js";
import { partitionOfMadeId } from "./partition-of.js";
import type { Partitions, Spreads } from "./route.js";
import { splitBatch, sumOf } from "./split-batch.js";
import { whereverFound } from "./wherever-found.js";

type Part = Init<Queue>;
type Described = { readonly queue?: Part | undefined };
type Selection = { readonly firingIds: string[]; readonly queue: string };

const LEAST_HEALTHY_FIRST = [BreakerState.OPEN, BreakerState.HALF_OPEN, BreakerState.CLOSED];

/** Settings go to every partition. If one misses them the call fails, and is safe to make again. */
async function toAll<Request>(
  request: Request,
  { askAll }: Partitions<Request, Described>,
): Promise<Described> {
  return { queue: merged((await askAll(request)).flatMap(({ queue }) => queue ?? [])) };
}

async function byFiring<Request extends Selection>(
  request: Request,
  { ask, askAll, namespace }: Partitions<Request, Init<RedriveDeadLettersResponse>>,
): Promise<Init<RedriveDeadLettersResponse>> {
  if (request.queue || request.firingIds.length === 0)
    return { count: sumOf(await askAll(request), (each) => each.count) };
  const results = await splitBatch(
    "firing_ids",
    request.firingIds,
    (id) => partitionOfMadeId(namespace, id),
    (index, firingIds) => ask(index, { ...request, firingIds }),
  );
  return { results, count: results.filter((result) => !result.error).length };
}

export const QUEUE_SPREADS: Spreads<typeof QueueService, QueueCalls> = {
  configureQueue: toAll,
  pauseQueue: toAll,
  resumeQueue: toAll,
  redriveDeadLetters: byFiring,
  deleteDeadLetters: byFiring,
  waitQueueIdle: (request, { askAll }) => askAll(request).then(() => ({})),

  async getQueue(request, { ask, namespace }) {
    const answers = await whereverFound(namespace.partitions.map(({ index }) => ask(index, request)));
    return { queue: merged(answers.flatMap(({ queue }) => queue ?? [])) };
  },

  /** Every partition is asked first, so that a queue which is in use in one keeps its controls in all. */
  async deleteQueue(request, { ask, namespace }) {
    for (const validateOnly of new Set([true, request.validateOnly]))
      await whereverFound(namespace.partitions.map(({ index }) => ask(index, { ...request, validateOnly })));
    return {};
  },

  async listQueues(request, { askAll, namespace, call }) {
    const { maxCount } = readNamePage(request);
    const pages = await askAll(request);
    const parts = new Map<string, Part[]>();
    for (const part of pages.flatMap(({ queues = [] }) => queues))
      if (!parts.get(part.queue ?? "")?.push(part)) parts.set(part.queue ?? "", [part]);
    const names = [...parts.keys()].sort();
    const shown = names.slice(0, maxCount);
    const isLast = shown.length === names.length && pages.every((page) => !page.nextPageToken);
    const [queues, pace] = [[] as Part[], thread.pacerOf(namespace.name, call.signal)];
    for (const name of shown) {
      await pace();
      queues.push(merged(parts.get(name) ?? []));
    }
    return { queues, nextPageToken: isLast ? "" : nameToken(shown.at(-1) ?? "") };
  },
};

function merged(parts: readonly Part[]): Part {
  const sum = (read: (part: Part) => number | undefined): number => sumOf(parts, read);
  const ages = parts.flatMap(({ oldestDueAge: age }) =>
    age ? toMs({ seconds: age.seconds ?? 0n, nanos: age.nanos ?? 0 }) : [],
  );
  const rate = parts.find((part) => part.rateLimit)?.rateLimit;
  return {
    ...parts[0],
    paused: parts.some((part) => part.paused),
    concurrencyLimit: sum((part) => part.concurrencyLimit),
    rateLimit: rate && {
      ...rate,
      count: Number(sum((part) => part.rateLimit?.count).toPrecision(12)),
      burst: sum((part) => part.rateLimit?.burst),
    },
    breakerState: LEAST_HEALTHY_FIRST.find((state) => parts.some((part) => part.breakerState === state)),
    timerCount: sum((part) => part.timerCount),
    dueCount: sum((part) => part.dueCount),
    runningCount: sum((part) => part.runningCount),
    deadLetterCount: sum((part) => part.deadLetterCount),
    oldestDueAge: ages.length > 0 ? toDuration(Math.max(...ages)) : undefined,
    workerCount: Math.max(...parts.map((part) => part.workerCount ?? 0)),
    activity: mergedActivity(parts.flatMap((part) => part.activity ?? [])),
  };
}

function mergedActivity(all: readonly Init<QueueActivity>[]): Init<QueueActivity> | undefined {
  const [first] = all;
  const combine = (
    read: (activity: Init<QueueActivity>) => readonly number[] | undefined,
    join: (values: number[]) => number,
  ): number[] | undefined =>
    first && read(first)?.map((_, step) => join(all.map((activity) => read(activity)?.[step] ?? 0)));
  const total = (values: number[]): number => sumOf(values, (value) => value);
  return (
    first && {
      ...first,
      startedCounts: combine((activity) => activity.startedCounts, total),
      failedCounts: combine((activity) => activity.failedCounts, total),
      maxLatenessMs: combine(
        (activity) => activity.maxLatenessMs,
        (values) => Math.max(...values),
      ),
    }
  );
}
