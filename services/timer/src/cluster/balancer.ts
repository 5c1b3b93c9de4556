import { steadyClock } from "@belfry/clock";
import { ReplicaService } from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { Leases, Replica } from "@belfry/store";
import type { Peers } from "../routing/peers.js";
import type { PartitionHost } from "./partition-host.js";
import { planMoves } from "./plan-moves.js";
import { SlowStart } from "./slow-start.js";

const { syncPartition } = serviceDefinition(ReplicaService);

const MAX_MOVES_AT_ONCE = 8;
/** A taker that has not opened a partition by now is left to find it in the lease rows. */
const MAX_INTRODUCTION_MS = 1000;
/** Counts can agree by chance, as when one partition comes and another goes, so ids are compared this often. */
const RECONCILE_EVERY_ROUNDS = 8;

/** Keeps this replica's partitions in step with the lease rows, and their number at its fair share. */
export class Balancer {
  /** Those that have no owner, and this replica's own that are not open, at the last look. */
  unservedCount = 0;
  readonly #slowStart = new SlowStart();
  #rounds = 0;

  constructor(
    private readonly host: PartitionHost,
    private readonly leases: Leases,
    private readonly peers: Peers,
  ) {}

  /** While nothing changes this is mostly one statement, however many partitions there are. */
  async balance(): Promise<void> {
    const { host, leases } = this;
    const { lease } = host;
    if (!lease?.isCertain()) return;
    const census = await leases.census(lease.id);
    this.peers.keepOnly(census.replicas);

    const self = census.replicas.find(({ id }) => id === lease.id);
    // Until the format has risen a lease counts as draining, and so plans no claim.
    await host.reachFormat(self?.isDraining === true && host.isReady);
    const ownedCount = self?.partitionCount ?? 0;
    this.unservedCount = census.unownedCount + Math.max(0, ownedCount - host.openCount);
    const ids =
      ownedCount !== host.openCount || ++this.#rounds % RECONCILE_EVERY_ROUNDS === 0
        ? await this.#reconcile(lease.id)
        : [];
    const { claimCount, takers } = planMoves(census, lease.id);
    if (claimCount > 0) {
      // At random, or all replicas would reach for the same ones.
      const unowned = (await leases.partitionsOf(undefined)).map(({ id }) => ({ id, key: Math.random() }));
      ids.push(
        ...unowned
          .sort((a, b) => a.key - b.key)
          .slice(0, claimCount)
          .map(({ id }) => id),
      );
    }
    const admitted = this.#slowStart.admit(takers, census.replicas, steadyClock.now());
    const leaving = host.hosted.reverse();
    const introductions: Promise<void>[] = [];
    await inParallel([
      ...ids.map((id) => () => host.openById(id)),
      ...(self?.isDraining ? takers : admitted).map((taker, index) => async () => {
        const hosted = leaving[index];
        if (!hosted) return;
        await host.handOver(hosted, taker.id);
        introductions.push(this.#introduce(hosted.info.id, taker));
      }),
    ]);
    await Promise.all(introductions);
  }

  /** Gives every partition to another replica, if there is one, and then gives up the lease. */
  async drain(): Promise<void> {
    const { host } = this;
    await host.beginStop();
    try {
      if (host.lease) await this.leases.drain(host.lease.id);
      await this.balance();
    } finally {
      await host.stop();
    }
  }

  /** Any call for a partition makes its new owner load it, and so it need not wait for its next look. */
  async #introduce(partitionId: number, taker: Replica): Promise<void> {
    const deadline = steadyClock.timeout(MAX_INTRODUCTION_MS);
    const call = { signal: deadline, deadlineMs: undefined, header: () => undefined };
    await this.peers
      .of(taker)
      .call(syncPartition, partitionId, {}, call)
      .catch(() => {});
    deadline.stop();
  }

  /** Closes what was deleted or is out of date, and gives the ids of what is owned but not open. */
  async #reconcile(leaseId: string): Promise<number[]> {
    const before = this.host.hosted;
    const owned = await this.leases.partitionsOf(leaseId);
    const current = new Set(owned.filter(({ isCurrent }) => isCurrent).map(({ id }) => id));
    for (const hosted of before) if (!current.has(hosted.info.id)) this.host.disown(hosted);
    return owned.map(({ id }) => id).filter((id) => !this.host.find(id));
  }
}

/** One that fails does not hold up the rest. */
async function inParallel(moves: readonly (() => Promise<unknown>)[]): Promise<void> {
  const rest = moves.values();
  const failures: unknown[] = [];
  const workOn = async (): Promise<void> => {
    for (const move of rest) await move().catch((error: unknown) => failures.push(error));
  };
  await Promise.all(Array.from({ length: MAX_MOVES_AT_ONCE }, workOn));
  if (failures.length > 0) throw failures[0];
}
