import { apply, stampedEvents, subjectsOf } from "@belfry/engine";
import type { LogMark, SuspectStore } from "@belfry/store";
import type { MemoryAccount } from "../sharing/memory-share.js";
import type { PartitionOptions } from "./partition-options.js";
import { SubjectLoader } from "./window/subject-loader.js";
import { WorkingSet } from "./window/working-set.js";

export interface Recovered {
  readonly set: WorkingSet;
  readonly loader: SubjectLoader;
  readonly checkpointPosition: number;
  /** The end of the log. */
  readonly mark: LogMark;
  readonly failures: Awaited<ReturnType<SuspectStore["read"]>>;
}

/** Loads the checkpoint and replays the log after it. Neither grows with the number of waiting timers. */
export async function recover(
  { store, suspectStore, pace, steadyClock }: PartitionOptions,
  memory: MemoryAccount,
): Promise<Recovered> {
  const [checkpoint, failures] = await Promise.all([store.readCheckpoint(), suspectStore.read()]);
  const set = new WorkingSet(checkpoint, memory);
  const loader = new SubjectLoader(store, set);
  const pinned = checkpoint.pinned.filter(({ kind }) => kind !== "pipeline");
  const [first] = await Promise.all([store.readLog(checkpoint.position), loader.load(pinned)]);

  let { position, nextSequence, timeMs } = checkpoint;
  for (let commits = first; commits.length > 0; commits = await store.readLog(position)) {
    await loader.load(commits.flatMap((commit) => subjectsOf(commit.batch.events)));
    for (const commit of commits) {
      if (commit.position !== ++position)
        throw new Error(`the log lacks position ${position}; run "belfry log verify"`);
      if (pace.isSpent(steadyClock.now())) await pace.giveWay();
      for (const [event, stamp] of stampedEvents(commit.batch, position)) {
        apply(set, event, stamp);
        nextSequence = stamp.sequence + 1;
        timeMs = stamp.timeMs;
      }
      set.place();
    }
  }
  return {
    set,
    loader,
    checkpointPosition: checkpoint.position,
    mark: { position, nextSequence, timeMs },
    failures,
  };
}
