import { steadyClock } from "@belfry/clock";
import type { AnswerTo } from "@belfry/engine";
import type { BelfryError } from "@belfry/protocol";
import { LaterFormat } from "@belfry/protocol";
import {
  type Database,
  Leases,
  type NamespaceInfo,
  type PartitionInfo,
  PostgresPartitionStore,
  PostgresSuspectStore,
} from "@belfry/store";
import type { Logger } from "pino";
import { Partition } from "../partition/partition.js";
import type { PartitionObserver } from "../partition/partition-options.js";
import { notOwner } from "../routing/not-owner.js";
import { firingPrefixOf } from "../routing/partition-of.js";
import { CarefulSteps } from "../sharing/careful-steps.js";
import { MemoryShare } from "../sharing/memory-share.js";
import { runAside } from "../sharing/side-thread.js";
import { StatementShare } from "../sharing/statement-share.js";
import { thread } from "../sharing/thread-share.js";
import { FormatLevel } from "./format-level.js";
import { Lease } from "./lease.js";
import { type Namespaces, namespaceNotFound } from "./namespaces.js";

/** Then it is loaded again, in case its data has been mended. */
const STOPPED_MS = 10_000;

/** A partition that is open on this replica, with what the catalog says of it. */
export interface Hosted {
  readonly partition: Partition;
  readonly namespace: NamespaceInfo;
  readonly info: PartitionInfo;
}

export interface HostOptions {
  readonly database: Database;
  readonly namespaces: Namespaces;
  readonly resolutionMs: number;
  observerFor(namespace: NamespaceInfo, firingPrefix: string): PartitionObserver;
  readonly log: Logger;
}

/** The partitions that are open on this replica, and the lease that they are held under. */
export class PartitionHost {
  failureCount = 0;
  readonly #leases: Leases;
  readonly #open = new Map<number, Hosted>();
  readonly #opening = new Map<number, Promise<Hosted | undefined>>();
  /** Those being given away, which must not be claimed back meanwhile. */
  readonly #leaving = new Set<number>();
  #lease: Lease | undefined;
  #isStopping = false;
  readonly #format: FormatLevel;
  readonly #memory = new MemoryShare();
  readonly #carefulSteps = new CarefulSteps();
  readonly #statements = new StatementShare();
  /** Those whose data this release cannot read, for as long as they are left alone. */
  readonly #stopped = new Map<number, LaterFormat>();

  constructor(private readonly options: HostOptions) {
    this.#leases = new Leases(options.database);
    this.#format = new FormatLevel(options.database, options.log);
  }

  get isReady(): boolean {
    return !this.#isStopping && this.#lease?.isCertain() === true;
  }

  get hosted(): Hosted[] {
    return [...this.#open.values()];
  }

  get openCount(): number {
    return this.#open.size;
  }

  get lease(): Lease | undefined {
    return this.#lease;
  }

  /** Whether it may own partitions. Until then it only forwards, to replicas of the release before. */
  get hasFormat(): boolean {
    return this.#format.isReached;
  }

  /** Raises the database's format if it now can, and gives `hasFormat`. A lease that stands by is a reason to ask again. */
  reachFormat(isStandingBy = false): Promise<boolean> {
    if (isStandingBy) this.#format.doubt();
    return this.#format.reach();
  }

  find(partitionId: number): Hosted | undefined {
    return this.#open.get(partitionId);
  }

  realNow(): number {
    if (!this.#lease) throw notOwner();
    return this.#lease.now();
  }

  /** Renews the lease, or takes a new one if it is lost. */
  async keepLease(address: string): Promise<void> {
    if (this.#lease && !this.#lease.lost.aborted) await this.#lease.renew();
    if (!this.#isStopping && this.#lease?.lost.aborted !== false) {
      for (const { partition } of this.hosted) partition.abandon(this.#lease?.lost.reason);
      this.#lease = await Lease.take(this.#leases, address);
    }
    this.#format.noteRenewal();
  }

  /** Deletes a namespace, and fails the calls that are under way in it. */
  async delete(namespace: NamespaceInfo): Promise<void> {
    await this.options.namespaces.catalog.delete(namespace.id);
    this.options.namespaces.forget(namespace);
    for (const { id } of namespace.partitions) {
      await this.#opening.get(id)?.catch(() => {});
      this.#open.get(id)?.partition.abandon(namespaceNotFound(namespace.name));
    }
  }

  /** Lets the calls under way finish, checkpoints, and names the next owner. Later calls are held for that one. */
  async handOver({ partition, info }: Hosted, takerId: string): Promise<void> {
    // While it still serves, so that the last checkpoint is a small one.
    await partition.flush();
    this.#leaving.add(info.id);
    this.#open.delete(info.id);
    try {
      await partition.stop();
      await this.#leases.handOver(info.id, this.#lease?.id ?? "", takerId);
    } finally {
      this.#leaving.delete(info.id);
    }
  }

  /** The lease rows say that it is no longer this replica's. */
  disown({ partition, namespace }: Hosted): void {
    this.options.namespaces.forget(namespace);
    partition.abandon(new Error("the partition was deleted or taken over, or Postgres has restarted"));
  }

  /** Fails readiness, and opens nothing more. */
  async beginStop(): Promise<void> {
    this.#isStopping = true;
    await Promise.allSettled(this.#opening.values());
  }

  /** Checkpoints what is left and gives up the lease, so that the next owner need not wait. */
  async stop(): Promise<void> {
    await Promise.all(this.hosted.map(({ partition }) => partition.stop()));
    await this.#lease?.resign();
  }

  async openById(id: number): Promise<Hosted | undefined> {
    const open = this.#open.get(id);
    if (open) return open;
    const namespace = await this.options.namespaces.catalog.findByPartition(id);
    const info = namespace?.partitions.find((partition) => partition.id === id);
    return namespace && info && this.open(namespace, info);
  }

  /** Claims a partition and loads it. Undefined if another replica has it, or is about to. */
  open(namespace: NamespaceInfo, info: PartitionInfo): Promise<Hosted | undefined> {
    const open = this.#open.get(info.id);
    const lease = this.#lease;
    if (open || this.#isStopping || this.#leaving.has(info.id) || !lease?.isCertain())
      return Promise.resolve(open);
    const opening =
      this.#opening.get(info.id) ??
      this.#claimAndOpen(namespace, info, lease).finally(() => this.#opening.delete(info.id));
    this.#opening.set(info.id, opening);
    return opening;
  }

  async #claimAndOpen(
    namespace: NamespaceInfo,
    info: PartitionInfo,
    lease: Lease,
  ): Promise<Hosted | undefined> {
    const { database, resolutionMs, observerFor } = this.options;
    const stopped = this.#stopped.get(info.id);
    if (stopped) throw stopped;
    const epoch = (await this.reachFormat()) ? await this.#leases.claim(info.id, lease.id) : undefined;
    if (epoch === undefined) return undefined;

    const log = this.options.log.child({ namespace: namespace.name, partition: info.index, epoch });
    const firingPrefix = firingPrefixOf(info);
    const store = new PostgresPartitionStore(database.loop, info.id, epoch);
    const partition = await Partition.open({
      namespace: namespace.name,
      firingPrefix,
      partitionIndex: info.index,
      partitionCount: namespace.partitionCount,
      virtualStartMs: namespace.virtual?.startMs,
      resolutionMs,
      store: namespace.partitionCount > 1 ? this.#statements.limit(namespace.name, store) : store,
      suspectStore: new PostgresSuspectStore(database.loop, info.id, epoch),
      tenure: lease,
      pace: thread.paceOf(namespace.name),
      memory: this.#memory,
      carefulSteps: this.#carefulSteps,
      runJob: (job, signal) => runAside(namespace.name, job, signal) as Promise<AnswerTo<typeof job>>,
      steadyClock,
      realNow: () => lease.now(),
      random: Math.random,
      observer: observerFor(namespace, firingPrefix),
      log,
    }).catch((error: unknown) => {
      this.#stopIfLaterFormat(info, error, log);
      throw error;
    });
    if (lease.lost.aborted) partition.abandon(lease.lost.reason);
    partition.ended.throwIfAborted();

    const hosted = { partition, namespace, info };
    this.#open.set(info.id, hosted);
    log.debug({ position: partition.position }, "opened a partition");
    partition.ended.addEventListener("abort", () => {
      const { cause } = partition.ended.reason as BelfryError;
      if (this.#open.get(info.id) === hosted) this.#open.delete(info.id);
      this.#stopIfLaterFormat(info, partition.ended.reason, log);
      if (!cause) return;
      this.failureCount++;
      log.warn({ err: cause }, "a partition failed, and will be loaded again");
    });
    return hosted;
  }

  #stopIfLaterFormat({ id }: PartitionInfo, error: unknown, log: Logger): void {
    if (!(error instanceof LaterFormat)) return;
    this.failureCount++;
    log.error({ err: error }, "a partition is stopped, because this release cannot read its data");
    this.#stopped.set(id, error);
    steadyClock.after(STOPPED_MS, () => void this.#stopped.delete(id), { unref: true });
  }
}
