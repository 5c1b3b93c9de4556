export type { CalendarUnits, Duration } from "@belfry/clock";
export {
  BelfryError,
  ClockService,
  Code,
  EventService,
  NamespaceService,
  PipelineService,
  QueueService,
  TimerService,
} from "@belfry/protocol";
export { Belfry, type BelfryOptions } from "./belfry.js";
export type {
  AdvanceOptions,
  AdvanceResult,
  ClockOptions,
  ClockReading,
  NamespaceClock,
} from "./clock/namespace-clock.js";
export type { BelfryEvent, EventFilter, EventType } from "./events/event.js";
export type { Events, ListEventsOptions, WatchEventsOptions } from "./events/events.js";
export type { LogFields, Logger } from "./logger.js";
export type {
  CreateNamespaceOptions,
  Namespace,
  Namespaces,
  SetAsideOptions,
  VirtualClockOptions,
} from "./namespaces/namespaces.js";
export type { SetAside, SetAsideSelection } from "./namespaces/set-aside.js";
export type { FailureValue } from "./pipelines/connectors.js";
export {
  type Execution,
  ExecutionError,
  type ExecutionState,
  type Failure,
  type NodeRun,
} from "./pipelines/execution.js";
export type { Executions, ListExecutionsOptions, StartOptions, StartResult } from "./pipelines/executions.js";
export * as flow from "./pipelines/flow.js";
export type { FlowNode } from "./pipelines/flow-node.js";
export type { NodeInfo, Pipeline } from "./pipelines/pipeline.js";
export type { Pipelines, PutResult, StoredPipeline } from "./pipelines/pipelines.js";
export type { Sequence } from "./pipelines/sequence.js";
export type { StepContext, StepHandler, StepOptions, StepPolicy } from "./pipelines/steps.js";
export type {
  DeadLetter,
  DeadLetterSelection,
  DeadLetters,
  ListDeadLettersOptions,
} from "./queues/dead-letters.js";
export { defineQueue, type QueueDefinition, type QueueRef } from "./queues/define-queue.js";
export type { BreakerState, CircuitBreaker, Queue, QueueControls, RateLimit } from "./queues/queue.js";
export type { Queues } from "./queues/queues.js";
export type { RetryPolicy, Timeouts } from "./timers/policies.js";
export type { RecurrenceRule } from "./timers/recurrence-rule.js";
export type { CatchUp, Overlap, Schedule, ScheduleOptions } from "./timers/schedule.js";
export { type SqlClient, SqlTimers, type SqlTimersOptions } from "./timers/sql-timers.js";
export type { Timer, TimerFilter, TimerState } from "./timers/timer.js";
export type { OnConflict, TimerChanges, TimerOptions } from "./timers/timer-options.js";
export type {
  BackfillRange,
  ListTimersOptions,
  PreviewOptions,
  ScheduleResult,
  Timers,
} from "./timers/timers.js";
export { ExecutionSpanProcessor } from "./tracing/execution-span-processor.js";
export type { CallOptions, ListOptions, RequestIdOptions, WaitOptions } from "./transport/call-options.js";
export type { TlsOptions } from "./transport/credentials-of.js";
export type { Listing } from "./transport/listing.js";
export type { RpcClient } from "./transport/rpc-client.js";
export { BatchError, type BatchFailure } from "./transport/run-many.js";
export type { Time } from "./values/parse-time.js";
export type { Firing } from "./worker/firing.js";
export type { Handler, HandlerContext, Handlers } from "./worker/handler.js";
export {
  type AbortReason,
  AttemptAbortedError,
  PermanentError,
  RetryableError,
  type RetryableErrorOptions,
  Snooze,
} from "./worker/handler-errors.js";
export type { StopOptions, Worker, WorkerOptions } from "./worker/worker.js";
