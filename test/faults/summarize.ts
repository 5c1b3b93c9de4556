import { partitionOf } from "./check.js";

export interface Injected {
  readonly name: string;
  readonly startMs: number;
  /** When the cluster was whole again. */
  readonly endMs: number;
}

/** What the workers saw of each kind of fault: how long deliveries paused, and what was run twice. */
export function summarize(faults: readonly Injected[], journals) {
  const deliveries = journals
    .flatMap(({ records }) => records)
    .filter(({ kind }) => kind === "delivery")
    .sort((a, b) => a.atMs - b.atMs);
  const owedSince = earliestDueOfRest(deliveries);
  const [firstMs, lastMs] = [new Map(), new Map()];
  const [repeats, pauses] = [[], []];
  for (const delivery of deliveries) {
    const [{ firingId, atMs }, partition] = [delivery, partitionOf(delivery)];
    if (firstMs.has(firingId)) repeats.push(firstMs.get(firingId));
    else firstMs.set(firingId, atMs);
    pauses.push({ fromMs: Math.max(lastMs.get(partition) ?? atMs, owedSince.get(delivery)), toMs: atMs });
    lastMs.set(partition, atMs);
  }

  const byKind = {};
  for (const [index, { name, startMs, endMs }] of faults.entries()) {
    byKind[name] ??= { pausesMs: [], latestMs: 0, duplicates: 0 };
    const during = pauses.filter(({ fromMs, toMs }) => toMs > startMs && fromMs < endMs);
    byKind[name].pausesMs.push(
      during.reduce((longestMs, { fromMs, toMs }) => Math.max(longestMs, toMs - fromMs), 0),
    );
    for (const { dueMs, atMs, firingId } of deliveries) {
      if (dueMs >= startMs && dueMs < endMs && firstMs.get(firingId) === atMs)
        byKind[name].latestMs = Math.max(byKind[name].latestMs, atMs - dueMs);
    }
    // A duplicate is laid to the first fault that its first run can have met.
    byKind[name].duplicates += repeats.filter(
      (atMs) => atMs > (faults[index - 1]?.endMs ?? 0) && atMs <= endMs,
    ).length;
  }
  const rows = Object.entries(byKind).map(([name, { pausesMs, latestMs, duplicates }]) => {
    const sorted = pausesMs.toSorted((a, b) => a - b);
    return [
      name,
      {
        count: sorted.length,
        medianPauseMs: sorted[sorted.length >> 1],
        longestPauseMs: sorted.at(-1),
        latestFiringMs: latestMs,
        duplicates,
      },
    ];
  });
  return { firingCount: firstMs.size, duplicateCount: repeats.length, kinds: Object.fromEntries(rows) };
}

/** For each delivery, the earliest due time of it and all later ones in its partition. Before that, none was owed. */
function earliestDueOfRest(deliveries) {
  const [earliest, byPartition] = [new Map(), new Map()];
  for (const delivery of deliveries.toReversed()) {
    const partition = partitionOf(delivery);
    byPartition.set(partition, Math.min(delivery.dueMs, byPartition.get(partition) ?? Infinity));
    earliest.set(delivery, byPartition.get(partition));
  }
  return earliest;
}
