import { BreakerState, type Init, type Queue, toMs } from "@belfry/protocol";
import type { Partition } from "../partition/partition.js";
import type { Sample } from "./histogram.js";
import type { PartitionCounters, QueueCounters } from "./partition-counters.js";

type Labels = Sample["labels"];

/** One partition as a scrape finds it. */
export interface Scraped {
  readonly labels: Labels;
  readonly partition: Partition;
  readonly counters: PartitionCounters;
  /** None if the partition did not answer in time. */
  readonly queues: readonly Init<Queue>[];
  /** Those whose counters are shown. */
  readonly countedQueues: readonly (readonly [string, QueueCounters])[];
}

export interface Family {
  readonly name: string;
  readonly type: "counter" | "gauge" | "histogram";
  readonly help: string;
  samples(scraped: Scraped): Iterable<Sample>;
}

function family(
  name: string,
  help: string,
  samples: Family["samples"],
  type: Family["type"] = name.endsWith("_total") ? "counter" : "gauge",
): Family {
  return { name: `belfry_${name}`, type, help, samples };
}

function counted(samples: (counters: QueueCounters, labels: Labels) => Iterable<Sample>): Family["samples"] {
  return ({ labels, countedQueues }) =>
    countedQueues.flatMap(([queue, counts]) => [...samples(counts, { ...labels, queue })]);
}

function described(read: (queue: Init<Queue>) => number | undefined): Family["samples"] {
  return ({ labels, queues }) =>
    queues.map((queue) => ({ labels: { ...labels, queue: queue.queue ?? "" }, value: read(queue) ?? 0 }));
}

function split(label: string, counts: Readonly<Record<string, number>>, labels: Labels): Sample[] {
  return Object.entries(counts).map(([name, value]) => ({ labels: { ...labels, [label]: name }, value }));
}

/** The metrics of a partition. docs/observability.md lists them. */
export const FAMILIES: readonly Family[] = [
  family(
    "lateness_seconds",
    "From a firing's due time to its first delivery.",
    counted(({ lateness }, labels) => lateness.samples(labels)),
    "histogram",
  ),
  family(
    "commit_seconds",
    "How long an append to the log takes.",
    ({ counters, labels }) => counters.commits.samples(labels),
    "histogram",
  ),
  family(
    "timers_scheduled_total",
    "Timers created.",
    counted(({ scheduledCount: value }, labels) => [{ labels, value }]),
  ),
  family(
    "attempts_total",
    "Attempts that have ended, by outcome.",
    counted(({ attempts }, labels) => split("outcome", attempts, labels)),
  ),
  family(
    "dead_letters_total",
    "Firings that became dead letters.",
    counted(({ deadLetterCount: value }, labels) => [{ labels, value }]),
  ),
  family(
    "breaker_changes_total",
    "Changes of a circuit breaker, by its new state.",
    counted(({ breakerChanges }, labels) => split("state", breakerChanges, labels)),
  ),
  family("executions_total", "Executions that have finished, by state.", ({ counters, labels }) =>
    split("state", counters.executions, labels),
  ),
  family(
    "overload_refusals_total",
    "Calls refused because too many commands waited.",
    ({ partition, labels }) => [{ labels, value: partition.refusedCount }],
  ),
  family(
    "checkpoint_lag_commits",
    "Commits that the projections are behind the log.",
    ({ partition, labels }) => [{ labels, value: partition.checkpointLag }],
  ),
  family(
    "set_aside",
    "Subjects and commands that are set aside because the server failed on them.",
    ({ partition, labels }) => [{ labels, value: partition.setAsideCount }],
  ),
  family(
    "queue_timers",
    "Live timers.",
    described((queue) => queue.timerCount),
  ),
  family(
    "queue_backlog",
    "Firings that are due and wait for a worker.",
    described((queue) => queue.dueCount),
  ),
  family(
    "queue_oldest_due_seconds",
    "How long the oldest of the backlog has been due.",
    described(({ oldestDueAge: { seconds = 0n, nanos = 0 } = {} }) => toMs({ seconds, nanos }) / 1000),
  ),
  family(
    "queue_running",
    "Attempts that are running.",
    described((queue) => queue.runningCount),
  ),
  family(
    "queue_dead_letters",
    "Dead letters that are kept.",
    described((queue) => queue.deadLetterCount),
  ),
  family(
    "queue_workers",
    "Subscribed workers.",
    described((queue) => queue.workerCount),
  ),
  family(
    "queue_paused",
    "1 if the queue is paused.",
    described((queue) => Number(queue.paused)),
  ),
  family(
    "queue_breaker_open",
    "1 if its circuit breaker is open or half-open.",
    described(({ breakerState }) =>
      Number(breakerState === BreakerState.OPEN || breakerState === BreakerState.HALF_OPEN),
    ),
  ),
];
