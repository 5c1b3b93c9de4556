export * from "./apply.js";
export * from "./decision.js";
export { type Batch, type Change, type Event, type Stamp, stampedEvents, timeOfEvent } from "./event.js";
export * from "./firings/dead-letters.js";
export { type Ending, endAttempt, recordHeartbeat } from "./firings/end-attempt.js";
export * from "./firings/reclaim-attempt.js";
export * from "./firings/token.js";
export * from "./force-commit.js";
export * from "./fraction-of.js";
export * from "./jobs.js";
export { consequenceOf } from "./pipelines/consequences.js";
export * from "./pipelines/delete-pipeline.js";
export {
  executionNotFound,
  executionOf,
  type Failure,
  type Outcome,
  rootOf,
  stateOfOutcome,
} from "./pipelines/execution-of.js";
export { problemOfExpression } from "./pipelines/expressions/compile.js";
export { nodeId, pathOf } from "./pipelines/node-id.js";
export { alarmOfNode } from "./pipelines/pipeline-subjects.js";
export { planAt, planOf, type SpecOf } from "./pipelines/plan.js";
export * from "./pipelines/put-pipeline.js";
export { type StartExecution, startExecution } from "./pipelines/start-execution.js";
export * from "./pipelines/steer-execution.js";
export {
  findPipeline,
  lastDeletedVersion,
  pipelineNotFound,
  pipelineOfExecution,
} from "./pipelines/stored-pipelines.js";
export { warningsOf } from "./pipelines/warnings.js";
export type { Breaker, BreakerPolicy } from "./queues/circuit-breaker.js";
export * from "./queues/configure-queue.js";
export { deleteQueue, dropQueueIfDisposable, isDisposable, queueNotFound } from "./queues/delete-queue.js";
export { queueOpensAt } from "./queues/queue-gate.js";
export { type Bucket, type Rate, shareOfRate } from "./queues/token-bucket.js";
export { useQueue } from "./queues/use-queue.js";
export * from "./requests.js";
export * from "./required.js";
export { moveHorizon, setPartitionPaused, settingsOf } from "./settings/settings-of.js";
export * from "./settings/virtual-clock.js";
export { snapshotSubject } from "./snapshot.js";
export * from "./state.js";
export * from "./subjects.js";
export * from "./tallies.js";
export { type BackfillTimer, backfillTimer } from "./timers/backfill-timer.js";
export * from "./timers/cancel-timer.js";
export { firstOccurrence, invalidSchedule, type Schedule } from "./timers/occurrences.js";
export * from "./timers/pause-timer.js";
export * from "./timers/schedule-timer.js";
export { isFinished, isRecurring, stateOfTimer, timerNotFound, timerOf } from "./timers/timer-of.js";
export * from "./timers/trigger-timer.js";
export { type UpdateTimer, updateTimer } from "./timers/update-timer.js";
export { nextAfter, type Series } from "./timers/walk.js";
export type { TimerWrite } from "./timers/write-timer.js";
export * from "./when-due.js";
export * from "./work.js";
