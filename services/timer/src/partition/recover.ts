import { apply, stampedEvents, subjectsOf } from "@belfry/engine";
import type { LogMark, PartitionStore } from "@belfry/store";
import { WorkingSet } from "./window/working-set.js";

export interface Recovered {
  readonly set: WorkingSet;
  readonly checkpointPosition: number;
  /** The end of the log. */
  readonly mark: LogMark;
}

/** Loads the checkpoint and replays the log after it. Neither grows with the number of waiting timers. */
export async function recover(store: PartitionStore): Promise<Recovered> {
  const checkpoint = await store.readCheckpoint();
  const set = new WorkingSet(store, checkpoint);
  const [first] = await Promise.all([store.readLog(checkpoint.position), set.load(checkpoint.pinned)]);

  let { position, nextSequence, timeMs } = checkpoint;
  for (let commits = first; commits.length > 0; commits = await store.readLog(position)) {
    await set.load(commits.flatMap((commit) => subjectsOf(commit.batch.events)));
    for (const commit of commits) {
      if (commit.position !== ++position)
        throw new Error(`the log lacks position ${position}; run "belfry log verify"`);
      for (const [event, stamp] of stampedEvents(commit.batch, position)) {
        apply(set, event, stamp);
        nextSequence = stamp.sequence + 1;
        timeMs = stamp.timeMs;
      }
    }
  }
  set.place();
  return { set, checkpointPosition: checkpoint.position, mark: { position, nextSequence, timeMs } };
}
