import { randomUUID } from "node:crypto";
import { steadyClock } from "@belfry/clock";
import { runJob } from "@belfry/engine";
import {
  Catalog,
  type Database,
  Leases,
  PackedRow,
  PostgresPartitionStore,
  PostgresSuspectStore,
} from "@belfry/store";
import { BATCH_CODEC } from "../../libs/store/dist/log-reader.js";
import { Partition } from "../../services/timer/dist/partition/partition.js";
import { Turn } from "../../services/timer/dist/partition/turn.js";
import { WorkingSet } from "../../services/timer/dist/partition/window/working-set.js";
import { CarefulSteps } from "../../services/timer/dist/sharing/careful-steps.js";
import { MemoryShare } from "../../services/timer/dist/sharing/memory-share.js";

const MIB = 1024 * 1024;

/** The most of each that any legal input may take. A rule is the piece of work that cannot be broken off. */
export const BOUNDS = {
  "reads in a rule": 50_000,
  "events in a rule": 5000,
  "steps of expressions in a rule": 1_000_000,
  "steps of an expression off the thread": 1_000_000_000,
  "events in a commit": 40_000,
  "bytes in a commit": 80 * MIB,
  "bytes in a checkpoint": 128 * MIB,
  "bytes in a load": 8 * MIB,
  "bytes in a page": 12 * MIB,
  "bytes in memory": 400 * MIB,
  "bytes in an answer": 3 * MIB,
};

/** Processor time, which only a long run looks at: it shows where a count is too cheap. */
export const TIMED_BOUNDS = {
  "ms in a rule": 250,
  "ms in a walk off the thread": 10_000,
  "ms in an expression off the thread": 60_000,
};

/** The highest count of each kind so far. */
export type Peaks = Record<string, number>;

const sinceRule = { reads: 0, events: 0, steps: 0, startMs: undefined, set: undefined };
const cpuMs = () => Object.values(process.cpuUsage()).reduce((sum, micros) => sum + micros) / 1000;

function wrap(prototype, name, before) {
  const method = prototype[name];
  prototype[name] = function (...args) {
    before(this, ...args);
    return method.apply(this, args);
  };
}
wrap(WorkingSet.prototype, "get", (set) => Object.assign(sinceRule, { set }).reads++);
wrap(Turn.prototype, "noteWork", (_, steps) => {
  sinceRule.steps += steps;
});

/** A real partition on Postgres, with a virtual clock, whose work is counted. */
export class CountedPartition {
  readonly problems: string[] = [];
  hosted;
  #statementCount = 0;

  constructor(
    private readonly database: Database,
    private readonly peaks: Peaks,
  ) {}

  note(what: keyof typeof BOUNDS | keyof typeof TIMED_BOUNDS, count: number): void {
    this.peaks[what] = Math.max(this.peaks[what] ?? 0, count);
  }

  /** Again, for a failover. */
  async open(): Promise<void> {
    const { database } = this;
    const leases = new Leases(database);
    const virtual = { startMs: Date.UTC(2030, 0, 1), expireAfterMs: 1e9 };
    const namespace =
      this.hosted?.namespace ??
      (await new Catalog(database).create({ name: randomUUID(), partitionCount: 1, virtual, requestId: "" }));
    const [info] = namespace.partitions;
    this.hosted?.partition.abandon(new Error("a failover"));
    if (!(await leases.renew("me", 1e9))) await leases.register({ id: "me", address: "" }, "", 1e9);
    const epoch = await leases.claim(info.id, "me");
    const partition = await Partition.open({
      namespace: namespace.name,
      firingPrefix: "f-0-",
      partitionIndex: 0,
      partitionCount: 1,
      virtualStartMs: virtual.startMs,
      resolutionMs: 1,
      store: this.#watched(this.#counting(new PostgresPartitionStore(database.loop, info.id, epoch))),
      suspectStore: this.#watched(new PostgresSuspectStore(database.loop, info.id, epoch)),
      tenure: { isCertain: () => true },
      // It is asked after every rule.
      pace: { isSpent: () => this.#endRule() },
      memory: new MemoryShare(),
      carefulSteps: new CarefulSteps(),
      runJob: (job) => this.#run(job),
      steadyClock,
      realNow: Date.now,
      random: () => 0.5,
      observer: { committed() {}, traceOf() {} },
      log: {
        warn() {},
        error: (fields, message) => this.problems.push(`${message}: ${fields.err?.stack ?? fields.cause}`),
      },
    });
    partition.listen(() => sinceRule.events++);
    this.hosted = { partition, namespace, info };
  }

  #endRule(): false {
    this.note("reads in a rule", sinceRule.reads);
    this.note("events in a rule", sinceRule.events);
    this.note("steps of expressions in a rule", sinceRule.steps);
    this.note("bytes in memory", sinceRule.set?.bytes ?? 0);
    const nowMs = cpuMs();
    if (sinceRule.startMs === undefined)
      queueMicrotask(() => Object.assign(sinceRule, { startMs: undefined }));
    else this.note("ms in a rule", nowMs - sinceRule.startMs);
    Object.assign(sinceRule, { reads: 0, events: 0, steps: 0, startMs: nowMs });
    return false;
  }

  async #run(job) {
    // The job blocks this thread, so that it can be timed. No statement may be left to miss its deadline meanwhile.
    do await new Promise((resolve) => setTimeout(resolve));
    while (this.#statementCount > 0);
    const startMs = cpuMs();
    const answer = runJob(job);
    this.note(
      job.kind === "walk" ? "ms in a walk off the thread" : "ms in an expression off the thread",
      cpuMs() - startMs,
    );
    if (job.kind !== "walk") this.note("steps of an expression off the thread", answer.steps);
    return answer;
  }

  #watched(store) {
    const get =
      (_, name) =>
      (...args) => {
        const result = store[name](...args);
        if (!(result instanceof Promise)) return result;
        this.#statementCount++;
        return result.finally(() => this.#statementCount--);
      };
    return new Proxy({}, { get });
  }

  #counting(store: PostgresPartitionStore) {
    const bytesOf = (items) =>
      items.reduce(
        (sum, { kind, record }) =>
          sum +
          (record ? (record instanceof PackedRow ? record : PackedRow.of(kind, record)).record.length : 0),
        0,
      );
    const noting = (what, count) => (result) => {
      this.note(what, count(result));
      return result;
    };
    return {
      readCheckpoint: () =>
        store.readCheckpoint().then(noting("bytes in a load", ({ pinned }) => bytesOf(pinned))),
      readLog: (position) => store.readLog(position),
      load: (keys) => store.load(keys).then(noting("bytes in a load", bytesOf)),
      readPage: (request) =>
        store
          .readPage(request)
          .then(
            noting("bytes in a page", ({ entries }) =>
              entries.reduce((sum, { packed }) => sum + (packed?.length ?? 0), 0),
            ),
          ),
      append: (commit, taken) => {
        this.note("events in a commit", commit.batch.events.length);
        this.note("bytes in a commit", BATCH_CODEC.encode(commit.batch).length);
        return store.append(commit, taken);
      },
      writeCheckpoint: (write) => {
        this.note("bytes in a checkpoint", bytesOf(write.changes));
        return store.writeCheckpoint(write);
      },
    };
  }
}
