import { runBelfry } from "../support/belfry-process.js";
import { type Load, SERIES_MS } from "./load.js";

export const partitionOf = ({ firingId }) => firingId.split("-")[1];
const deliveriesIn = ({ records }) => records.filter(({ kind }) => kind === "delivery");

/**
 * Holds the callers' and the workers' own records against promises 1 to 5, and gives the breaches of each kind.
 * It shares no code with the server.
 */
export async function check(
  load: Load,
  journals,
  endMs: number,
  databaseUrl: string,
): Promise<Record<string, string[]>> {
  const deliveries = journals.flatMap(deliveriesIn);
  const delivered = new Set(deliveries.map(({ timerId }) => timerId));
  const timers = [...load.timers];
  const verified = await runBelfry(["log", "verify"], { BELFRY_DATABASE_URL: databaseUrl });
  return {
    "failed calls": load.failedCalls,
    "1: answered writes that were undone": await undoneEdits(load),
    "2: lost timers": timers
      .filter(([id, { cancelledMs }]) => !cancelledMs && !delivered.has(id))
      .map(([id]) => id),
    "2: lost occurrences": [...load.seriesStarts].flatMap(([id, startMs]) =>
      gapsOf(id, startMs, endMs, deliveries),
    ),
    "2: lost executions": await unfinishedExecutions(load),
    "2: early firings": deliveries
      .filter(({ timerId, dueMs, atMs }) => atMs < Math.max(dueMs, load.timers.get(timerId)?.dueMs ?? 0))
      .map(({ firingId }) => firingId),
    // One that was cancelled after its time may have been on its way.
    "3: firings after a cancel": timers
      .filter(([id, { cancelledMs, dueMs }]) => cancelledMs < dueMs && delivered.has(id))
      .map(([id]) => id),
    "3: handlers that were not told to stop": journals
      .filter(({ wasKilled }) => !wasKilled)
      .flatMap(stillHanging),
    "4: firings out of order": await outOfOrder(load, journals),
    "5: differences from the log": verified.code === 0 ? [] : [verified.output],
  };
}

/** How long after a moment every partition had delivered something. */
export function resumptionMs(journals, sinceMs: number): number {
  const firstMs = new Map<string, number>();
  for (const delivery of journals.flatMap(deliveriesIn)) {
    const [partition, { atMs }] = [partitionOf(delivery), delivery];
    firstMs.set(partition, Math.min(firstMs.get(partition) ?? Infinity, atMs > sinceMs ? atMs : Infinity));
  }
  return Math.max(...firstMs.values()) - sinceMs;
}

export function stillHanging(journal): string[] {
  const balance = new Map();
  for (const { kind, queue, firingId } of journal.records) {
    if (kind === "abort" || queue === "hangs")
      balance.set(firingId, (balance.get(firingId) ?? 0) + (kind === "abort" ? -1 : 1));
  }
  return [...balance].filter(([, count]) => count > 0).map(([id]) => id);
}

async function undoneEdits({ edited, edits }: Load): Promise<string[]> {
  const ids = [...edits.keys()];
  const undone = [];
  while (ids.length > 0) {
    const timers = await Promise.all(ids.splice(0, 50).map((id) => edited.timers.get(id)));
    undone.push(...timers.filter(({ id, payload }) => payload !== edits.get(id)).map(({ id }) => id));
  }
  return undone;
}

async function unfinishedExecutions({ belfry, executions }: Load): Promise<string[]> {
  const unfinished = [];
  for (const [id, input] of executions) {
    const execution = await belfry.executions.wait(id, { timeout: "30s" }).catch(() => undefined);
    if (execution?.output !== input + 2 && unfinished.push(id) === 3) break;
  }
  return unfinished;
}

/** Each occurrence up to the end must have been delivered, or counted as missed by a later one. */
function gapsOf(id: string, startMs: number, endMs: number, deliveries): string[] {
  const covered = new Set();
  for (const { timerId, dueMs, missedCount } of deliveries) {
    for (let back = 0; timerId === id && back <= missedCount; back++) covered.add(dueMs - back * SERIES_MS);
  }
  const gaps = [];
  for (let dueMs = startMs; dueMs < endMs; dueMs += SERIES_MS)
    if (!covered.has(dueMs)) gaps.push(`${id} at ${dueMs}`);
  return gaps;
}

/** A worker must not get a timer after one of the same partition that was due later, if it was already scheduled by then. */
async function outOfOrder({ belfry, timers }: Load, journals): Promise<string[]> {
  const suspects = new Set<string>();
  const wasDeliveredAgain = async (id) =>
    (await belfry.timers.history(id)).filter(({ type }) => type === "attempt_started").length > 1;
  for (const journal of journals) {
    const latestDueMs = {};
    for (const delivery of deliveriesIn(journal).filter(({ queue }) => queue === "timers")) {
      const [{ timerId, dueMs }, partition] = [delivery, partitionOf(delivery)];
      if (Math.max(dueMs, timers.get(timerId)?.answeredMs) < latestDueMs[partition]) suspects.add(timerId);
      latestDueMs[partition] = Math.max(dueMs, latestDueMs[partition] ?? 0);
    }
  }
  // The promise is about first deliveries, and no client sees one that is lost on its way.
  const breaches = [];
  for (const id of suspects) if (!(await wasDeliveredAgain(id))) breaches.push(id);
  return breaches;
}
