import {
  type AttemptEnded,
  EventType,
  FiringState,
  type Plain,
  type StepFired,
  type TimerFired,
} from "@belfry/protocol";
import type { Change, Event, Stamp } from "../event.js";
import type { Firing, Timer } from "../state.js";
import { isRecurring } from "../timers/timer-of.js";
import { NO_BYTES } from "../work.js";

const NO_DELIVERIES: readonly number[] = [];

type Birth = Pick<
  Firing,
  | "id"
  | "work"
  | "timerId"
  | "generation"
  | "recurring"
  | "nodePath"
  | "scheduledMs"
  | "missedCount"
  | "dueMs"
  | "origin"
>;

export function firingOfTimer(
  id: string,
  timer: Timer,
  { scheduledMs, missedCount, dueMs }: Plain<TimerFired>,
  stamp: Stamp,
): Firing {
  const { id: timerId, work, generation } = timer;
  const origin = timer.provenance?.origin ?? stamp.position;
  return newFiring(
    {
      id,
      work,
      timerId,
      generation,
      recurring: isRecurring(timer),
      nodePath: "",
      scheduledMs,
      missedCount,
      dueMs,
      origin,
    },
    stamp,
  );
}

export function firingOfStep(
  { firingId: id, generation, nodePath }: Event,
  { work, recurring }: Plain<StepFired>,
  stamp: Stamp,
): Firing {
  const { timeMs, position: origin } = stamp;
  return newFiring(
    {
      id,
      work,
      timerId: "",
      generation,
      recurring,
      nodePath,
      scheduledMs: timeMs,
      missedCount: 0,
      dueMs: timeMs,
      origin,
    },
    stamp,
  );
}

function newFiring(birth: Birth, stamp: Stamp): Firing {
  return {
    id: birth.id,
    work: birth.work,
    timerId: birth.timerId,
    generation: birth.generation,
    recurring: birth.recurring,
    nodePath: birth.nodePath,
    scheduledMs: birth.scheduledMs,
    missedCount: birth.missedCount,
    state: FiringState.WAITING,
    dueMs: birth.dueMs,
    sequence: stamp.sequence,
    attempt: 1,
    deliveryCount: 0,
    lostCount: 0,
    firstStartedMs: undefined,
    startedMs: 0,
    heartbeatMs: 0,
    progress: NO_BYTES,
    lastError: "",
    origin: birth.origin,
    lostDeliveries: NO_DELIVERIES,
    orphanedMs: undefined,
  };
}

/** A firing's next record. Undefined once nothing more is owed for it. */
export function applyToFiring(firing: Firing, change: Change, { timeMs }: Stamp): Firing | undefined {
  switch (change.case) {
    case "attemptStarted":
      return started(firing, timeMs);
    case "attemptProgressed":
      return { ...firing, heartbeatMs: timeMs, progress: change.value.progress ?? firing.progress };
    case "attemptOrphaned":
      return { ...firing, orphanedMs: change.value };
    case "attemptReclaimed":
      if (!change.value.wasLost) return { ...firing, orphanedMs: undefined };
      return { ...started(firing, timeMs), deliveryCount: firing.deliveryCount };
    case "attemptEnded":
      return ended(firing, change.value);
    case "timerTriggered":
      return { ...firing, dueMs: timeMs };
    case "firingDied":
      if (firing.nodePath) return undefined;
      return { ...firing, state: FiringState.DEAD, dueMs: timeMs, lastError: change.value.error };
    case "firingRedriven":
      return {
        ...firing,
        state: FiringState.WAITING,
        dueMs: timeMs,
        attempt: 1,
        lostCount: 0,
        firstStartedMs: undefined,
        lostDeliveries: NO_DELIVERIES,
      };
    case "attemptSucceeded":
    case "firingCancelled":
    case "firingDeleted":
      return undefined;
    default:
      return firing;
  }
}

/** Every firing comes through here, so the fields are spelled out: a spread takes several times as long. */
function started(firing: Firing, timeMs: number): Firing {
  return {
    id: firing.id,
    work: firing.work,
    timerId: firing.timerId,
    generation: firing.generation,
    recurring: firing.recurring,
    nodePath: firing.nodePath,
    scheduledMs: firing.scheduledMs,
    missedCount: firing.missedCount,
    state: FiringState.RUNNING,
    dueMs: firing.dueMs,
    sequence: firing.sequence,
    attempt: firing.attempt,
    deliveryCount: firing.deliveryCount + 1,
    lostCount: firing.lostCount,
    firstStartedMs: firing.firstStartedMs ?? timeMs,
    startedMs: timeMs,
    heartbeatMs: timeMs,
    progress: firing.progress,
    lastError: firing.lastError,
    origin: firing.origin,
    lostDeliveries: firing.lostDeliveries,
    orphanedMs: undefined,
  } satisfies Record<keyof Firing, unknown>;
}

function ended(firing: Firing, { type, error, dueMs, lostDeliveries }: Plain<AttemptEnded>): Firing {
  const isSpent = type === EventType.ATTEMPT_FAILED || type === EventType.ATTEMPT_TIMED_OUT;
  return {
    ...firing,
    state: FiringState.WAITING,
    dueMs: dueMs ?? firing.dueMs,
    attempt: isSpent && dueMs !== undefined ? firing.attempt + 1 : firing.attempt,
    lostCount: type === EventType.ATTEMPT_LOST ? firing.lostCount + 1 : firing.lostCount,
    lastError: error || firing.lastError,
    lostDeliveries,
    orphanedMs: undefined,
  };
}
