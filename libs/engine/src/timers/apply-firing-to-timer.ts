import { TimerState } from "@belfry/protocol";
import type { Event, Stamp } from "../event.js";
import type { TimerDraft } from "./timer-draft.js";
import { isFinished, isRecurring } from "./timer-of.js";

/** Keeps a timer abreast of one of its own firings. */
export function applyFiringToTimer(timer: TimerDraft, event: Event, stamp: Stamp): void {
  const { change, firingId } = event;
  switch (change.case) {
    case "attemptStarted":
      setDue(timer, firingId, undefined);
      timer.attempt = event.attempt;
      break;
    case "attemptReclaimed":
    case "executionStarted":
      setDue(timer, firingId, undefined);
      break;
    case "executionFinished": {
      const { output, failure } = change.value;
      timer.result = failure ? timer.result : output;
      timer.lastError = failure ? `${failure.path}: ${failure.message}` : "";
      close(timer, firingId, stamp, failure ? TimerState.FAILED : TimerState.SUCCEEDED);
      break;
    }
    case "attemptEnded":
      setDue(timer, firingId, change.value.dueMs ?? stamp.timeMs);
      timer.lastError = change.value.error || timer.lastError;
      break;
    case "timerTriggered":
      setDue(timer, firingId, stamp.timeMs);
      break;
    case "attemptSucceeded":
      timer.result = change.value.value;
      timer.lastError = "";
      close(timer, firingId, stamp, TimerState.SUCCEEDED);
      break;
    case "firingDied":
      timer.lastError = change.value.error;
      close(timer, firingId, stamp, TimerState.FAILED);
      break;
    case "firingCancelled":
      close(timer, firingId, stamp, TimerState.FAILED);
      break;
    case "firingRedriven":
      timer.open = timer.open.concat({ firingId, dueMs: stamp.timeMs });
      timer.ending = TimerState.UNSPECIFIED;
      timer.finishedMs = 0;
      break;
  }
}

/** A timer finishes when it has nothing left to fire and no firing left to wait for. */
export function finishIfSpent(timer: TimerDraft, stamp: Stamp, oneShotEnding = TimerState.FAILED): void {
  if (timer.next || timer.backfill || timer.open.length > 0 || isFinished(timer)) return;
  timer.ending = isRecurring(timer) ? TimerState.COMPLETED : oneShotEnding;
  timer.finishedMs = stamp.timeMs;
}

function setDue(timer: TimerDraft, firingId: string, dueMs: number | undefined): void {
  timer.open = timer.open.map((open) => (open.firingId === firingId ? { firingId, dueMs } : open));
}

function close(timer: TimerDraft, firingId: string, stamp: Stamp, oneShotEnding: TimerState): void {
  timer.open = timer.open.filter((open) => open.firingId !== firingId);
  finishIfSpent(timer, stamp, oneShotEnding);
}
