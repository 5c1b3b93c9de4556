import { executionIdOf, type Firing, pipelineIdOf, tokenOf, workOf } from "@belfry/engine";
import {
  type Firing as FiringMessage,
  type Init,
  type Plain,
  type TraceContext,
  toDuration,
  toTimestamp,
} from "@belfry/protocol";

const MAX_UINT32 = 2 ** 32 - 1;

/** A running firing as its worker sees it. */
export function firingMessage(
  firing: Firing,
  namespace: string,
  trace: Plain<TraceContext> | undefined,
): Init<FiringMessage> {
  const work = workOf(firing);
  return {
    firingId: firing.id,
    token: tokenOf(firing),
    timerId: firing.timerId,
    queue: work.queue,
    attempt: firing.attempt,
    scheduledTime: toTimestamp(firing.scheduledMs),
    payload: work.payload,
    executionId: executionIdOf(work, firing.id),
    pipelineId: pipelineIdOf(work, namespace),
    trace,
    missedCount: Math.min(firing.missedCount, MAX_UINT32),
    progress: firing.progress,
    labels: work.labels,
    heartbeatTimeout: work.timeouts?.heartbeatMs ? toDuration(work.timeouts.heartbeatMs) : undefined,
    lastError: firing.lastError,
    nodePath: firing.nodePath,
    lostCount: firing.lostCount,
  };
}
