import {
  type Change,
  executionIdOf,
  firingIdAt,
  type Event as LogEvent,
  type Outcome,
  pipelineIdOf,
  type Stamp,
  stateOfOutcome,
} from "@belfry/engine";
import { type Event, EventType, ExecutionState, type Init, toTimestamp } from "@belfry/protocol";
import { showTime } from "./show-time.js";

interface Meaning {
  readonly type: EventType;
  readonly dueMs?: number | undefined;
  readonly detail?: string | undefined;
}

export interface EventSource {
  readonly namespace: string;
  readonly index: number;
  readonly firingPrefix: string;
}

/** A stored event as the API shows it, but for its cursor. Undefined for bookkeeping. */
export function showEvent(event: LogEvent, stamp: Stamp, source: EventSource): Init<Event> | undefined {
  const { type, dueMs, detail } = meaningOf(event);
  if (type === EventType.UNSPECIFIED) return undefined;
  return {
    partition: source.index,
    position: BigInt(stamp.position),
    time: toTimestamp(stamp.timeMs),
    type,
    timerId: event.timerId,
    queue: event.queue,
    firingId: event.firingId,
    attempt: event.attempt,
    executionId: executionIdOf(
      event,
      setsOneShot(event.change) ? firingIdAt(source.firingPrefix, stamp.sequence) : event.firingId,
    ),
    pipelineId: event.timerId || event.firingId ? pipelineIdOf(event, source.namespace) : event.pipelineId,
    nodePath: event.nodePath,
    dueTime: showTime(dueMs),
    detail,
  };
}

function setsOneShot(change: Change): boolean {
  const schedule =
    change.case === "timerScheduled" || change.case === "timerUpdated" ? change.value.schedule : undefined;
  return schedule !== undefined && !schedule.series;
}

const MARKS: Partial<Record<NonNullable<Change["case"]>, EventType>> = {
  timerCancelled: EventType.TIMER_CANCELLED,
  timerPaused: EventType.TIMER_PAUSED,
  timerResumed: EventType.TIMER_RESUMED,
  timerTriggered: EventType.TIMER_TRIGGERED,
  timerBackfilled: EventType.TIMER_BACKFILLED,
  attemptSucceeded: EventType.ATTEMPT_SUCCEEDED,
  firingCancelled: EventType.FIRING_CANCELLED,
  firingRedriven: EventType.FIRING_REDRIVEN,
  firingDeleted: EventType.FIRING_DELETED,
  executionCancelled: EventType.EXECUTION_CANCELLING,
  nodeStarted: EventType.NODE_STARTED,
  queueDeleted: EventType.QUEUE_DELETED,
};

function meaningOf({ change, nodePath }: LogEvent): Meaning {
  switch (change.case) {
    case "timerScheduled":
      return { type: EventType.TIMER_SCHEDULED, dueMs: change.value.next?.dueMs };
    case "timerUpdated":
      return { type: EventType.TIMER_UPDATED, dueMs: change.value.next?.dueMs };
    case "timerFired": {
      const { source, missedCount } = change.value;
      if (source.case === "next")
        return { type: EventType.TIMER_FIRED, dueMs: source.value.dueMs, detail: missed(missedCount) };
      return {
        type: EventType.TIMER_FIRED,
        detail: source.case === "trigger" ? "triggered" : source.case ? "backfill" : missed(missedCount),
      };
    }
    case "timerSkipped":
      return {
        type: EventType.TIMER_SKIPPED,
        dueMs: change.value.next?.dueMs,
        detail: missed(change.value.count),
      };
    case "attemptStarted":
      return { type: EventType.ATTEMPT_STARTED, detail: change.value.worker };
    case "attemptEnded":
      return { type: change.value.type, dueMs: change.value.dueMs, detail: change.value.error };
    case "firingDied":
      return {
        type: nodePath ? EventType.UNSPECIFIED : EventType.FIRING_DEAD_LETTERED,
        detail: change.value.error,
      };
    case "pipelineStored":
      return {
        type: EventType.PIPELINE_STORED,
        detail: `${change.value.name}, version ${change.value.version}`,
      };
    case "pipelineDeleted":
      return { type: EventType.PIPELINE_DELETED, detail: change.value.name };
    case "attemptReclaimed":
      return { type: change.value.wasLost ? EventType.ATTEMPT_RECLAIMED : EventType.UNSPECIFIED };
    case "executionStarted":
      return {
        type: EventType.EXECUTION_STARTED,
        detail: `${change.value.pipeline}, version ${change.value.version}`,
      };
    case "executionSignalled":
      return { type: EventType.EXECUTION_SIGNALLED, detail: change.value.signal };
    case "executionFinished":
    case "nodeFinished":
      return {
        type: endingOf(change.case === "nodeFinished", change.value),
        detail: change.value.failure?.message,
      };
    case "nodeChanged":
      return { type: change.value.type, dueMs: change.value.progress?.wakeMs, detail: change.value.detail };
    case "gateChanged":
    case "queueChanged":
    case "settingsChanged":
      return { type: change.value.type };
    default:
      return { type: (change.case && MARKS[change.case]) ?? EventType.UNSPECIFIED };
  }
}

function endingOf(isNode: boolean, outcome: Outcome): EventType {
  const state = stateOfOutcome(outcome);
  if (state === ExecutionState.SUCCEEDED)
    return isNode ? EventType.NODE_SUCCEEDED : EventType.EXECUTION_SUCCEEDED;
  if (state === ExecutionState.FAILED) return isNode ? EventType.NODE_FAILED : EventType.EXECUTION_FAILED;
  return isNode ? EventType.NODE_CANCELLED : EventType.EXECUTION_CANCELLED;
}

function missed(count: number): string {
  return count > 0 ? `${count} missed` : "";
}
