import type { Census, Holding } from "@belfry/store";

export interface Moves {
  /** How many unowned partitions to claim. */
  readonly claimCount: number;
  /** The next owner of each partition to give away. */
  readonly takers: readonly Holding[];
}

/**
 * What one replica should do for an even spread. All work out the same quotas from the same census,
 * and the remainder goes to those that have most already, so that as few partitions move as can be.
 */
export function planMoves({ replicas, unownedCount }: Census, selfId: string): Moves {
  const total = replicas.reduce((sum, { partitionCount }) => sum + partitionCount, unownedCount);
  const ranked = replicas.toSorted(
    (a, b) =>
      Number(a.isDraining) - Number(b.isDraining) ||
      b.partitionCount - a.partitionCount ||
      (a.id < b.id ? -1 : 1),
  );
  const activeCount = replicas.filter(({ isDraining }) => !isDraining).length;
  const roomOf = (replica: Holding, rank: number): number =>
    (replica.isDraining ? 0 : Math.floor(total / activeCount) + Number(rank < total % activeCount)) -
    replica.partitionCount;

  // The givers take the free places in turn, so that two do not pick the same one.
  const places = ranked.flatMap((replica, rank) =>
    Array<Holding>(Math.max(0, roomOf(replica, rank))).fill(replica),
  );
  for (const [rank, replica] of ranked.entries()) {
    const room = roomOf(replica, rank);
    const takers = places.splice(0, Math.max(0, -room));
    if (replica.id === selfId) return { claimCount: Math.max(0, Math.min(room, unownedCount)), takers };
  }
  return { claimCount: 0, takers: [] };
}
