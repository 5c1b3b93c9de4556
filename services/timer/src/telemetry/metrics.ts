import { steadyClock } from "@belfry/clock";
import type { Database } from "@belfry/store";
import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import type { Hosted } from "../cluster/partition-host.js";
import { describeQueues } from "../rpc/describe-queues.js";
import { thread } from "../sharing/thread-share.js";
import { FAMILIES, type Scraped } from "./metric-families.js";

/** A scrape waits this long for backlogs, and then goes without those that are missing. */
const MAX_SCRAPE_MS = 3000;
/** Its default of 10 ms would be most of an idle server's work. */
const EVENT_LOOP_SAMPLE_MS = 200;

/** Each has some 35 series. Any more are left out and counted, the quietest first. */
const MAX_SHOWN_QUEUES = 5000;

export interface Replica {
  readonly hosted: readonly Hosted[];
  readonly isReady: boolean;
  readonly unservedCount: number;
  readonly failureCount: number;
  readonly rejectedCount: number;
  readonly hasFormat: boolean;
}

/** A replica's Prometheus metrics. */
export class Metrics {
  readonly #registry = new Registry();
  /** The partitions whose backlog is still being counted for an earlier scrape. */
  readonly #busy = new WeakSet<Hosted>();
  readonly #ready = this.#gauge(
    "belfry_ready",
    "1 if this replica holds its lease and is not shutting down.",
  );
  readonly #partitions = this.#gauge("belfry_partitions_owned", "Partitions that are open on this replica.");
  readonly #unserved = this.#gauge(
    "belfry_partitions_unserved",
    "Partitions that have no owner, or that this replica owns and has not opened.",
  );
  readonly #failures = this.#counter(
    "belfry_partition_failures_total",
    "Times that a partition failed and had to be loaded again.",
  );
  readonly #rejects = this.#counter("belfry_inbox_rejects_total", "Calls from SQL that were set aside.");
  readonly #upgrading = this.#gauge(
    "belfry_upgrade_pending",
    "1 while this replica only forwards, because replicas of an earlier release are running.",
  );
  readonly #omitted = this.#gauge(
    "belfry_queues_omitted",
    "Queues that this scrape leaves out, because the replica has too many.",
  );

  constructor(private readonly database: Database) {
    collectDefaultMetrics({ register: this.#registry, eventLoopMonitoringPrecision: EVENT_LOOP_SAMPLE_MS });
  }

  async scrape({
    hosted,
    isReady,
    unservedCount,
    failureCount,
    rejectedCount,
    hasFormat,
  }: Replica): Promise<{ contentType: string; body: string }> {
    this.#unserved.set(unservedCount);
    this.#ready.set(Number(isReady));
    this.#partitions.set(hosted.length);
    this.#failures.set(failureCount);
    this.#rejects.set(rejectedCount);
    this.#upgrading.set(Number(!hasFormat));
    const deadline = steadyClock.timer(MAX_SCRAPE_MS);
    const late = Promise.resolve(deadline).then(() => []);
    const measured = hosted.flatMap((each) => {
      const { partition, namespace, info } = each;
      const { counters } = partition.observer;
      if (!counters) return [];
      const labels = { namespace: namespace.name, partition: info.index };
      return Promise.race([this.#describe(each), late]).then((queues) => ({
        labels,
        partition,
        counters,
        queues,
      }));
    });
    const all = await Promise.all(measured);
    deadline.stop();
    let [room, omittedCount] = [MAX_SHOWN_QUEUES, 0];
    const scraped = all
      .sort((a, b) => a.queues.length - b.queues.length)
      .map((each, index): Scraped => {
        const queues = busiest(each.queues, Math.floor(room / (all.length - index)));
        room -= queues.length;
        omittedCount += each.queues.length - queues.length;
        const names =
          queues.length < each.queues.length && new Set(["", ...queues.map(({ queue }) => queue)]);
        return {
          ...each,
          queues,
          countedQueues: [...each.counters.queues].filter(([name]) => !names || names.has(name)),
        };
      });
    this.#omitted.set(omittedCount);
    return {
      contentType: this.#registry.contentType,
      body: `${await this.#registry.metrics()}${await render(scraped)}`,
    };
  }

  async #describe(hosted: Hosted): Promise<Scraped["queues"]> {
    if (this.#busy.has(hosted)) return [];
    this.#busy.add(hosted);
    return describeQueues(this.database, hosted, (set) => set.queues())
      .catch(() => [])
      .finally(() => this.#busy.delete(hosted));
  }

  /** One that is counted elsewhere, and only shown here. */
  #counter(name: string, help: string): { set(count: number): void } {
    const counter = new Counter({ name, help, registers: [this.#registry] });
    return {
      set(count) {
        counter.reset();
        counter.inc(count);
      },
    };
  }

  #gauge(name: string, help: string): Gauge {
    return new Gauge({ name, help, registers: [this.#registry] });
  }
}

function busiest(queues: Scraped["queues"], count: number): Scraped["queues"] {
  if (queues.length <= count) return queues;
  const weigh = ({
    deadLetterCount = 0,
    dueCount = 0,
    runningCount = 0,
  }: Scraped["queues"][number]): number => deadLetterCount + dueCount + runningCount;
  return queues.toSorted((a, b) => weigh(b) - weigh(a)).slice(0, count);
}

/** In Prometheus's text format. The registry would write it all without once giving way. */
async function render(scraped: readonly Scraped[]): Promise<string> {
  const pace = thread.pacerOf("");
  const escaped = (value: string | number): string =>
    `${value}`.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  const parts: string[] = [];
  for (const { name, type, help, samples } of FAMILIES) {
    parts.push(`\n# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`);
    for (const partition of scraped) {
      await pace();
      const lines = Array.from(samples(partition), ({ suffix = "", labels, value }) => {
        const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
        return `${name}${suffix}{${pairs.join(",")}} ${value}\n`;
      });
      parts.push(lines.join(""));
    }
  }
  return parts.join("");
}
