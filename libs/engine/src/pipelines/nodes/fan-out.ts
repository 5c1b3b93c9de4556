import { MAX_PAYLOAD_BYTES } from "@belfry/protocol";
import type { Run } from "../run.js";

// One decision starts no more than this. The node wakes at once for the rest, if need be in another commit.
const MAX_STARTS = 256;
export const MAX_STARTED_BYTES = 2 * MAX_PAYLOAD_BYTES;

/** Starts the next of `count` children, while fewer than `maxRunning` run. */
export function fanOut(
  run: Run,
  count: number,
  inputOf: (index: number) => Uint8Array,
  maxRunning = count,
): void {
  const { progress } = run;
  for (
    let [starts, bytes] = [0, 0];
    progress.startedCount < count && progress.runningCount < maxRunning;
    starts++
  ) {
    if (starts >= MAX_STARTS || bytes >= MAX_STARTED_BYTES) {
      progress.wakeMs = run.nowMs;
      return;
    }
    const input = inputOf(progress.startedCount);
    bytes += input.length;
    run.startChild(progress.startedCount, input);
  }
}

/** Starts each of the node's children on its own input. */
export function startAll(run: Run): void {
  fanOut(run, run.plan.children.length, () => run.input);
}

export function haveAllEnded({ progress }: Run, count: number): boolean {
  return progress.startedCount === count && progress.runningCount === 0;
}
