import {
  type Plain,
  type TimerFired,
  type TimerScheduled,
  TimerState,
  type TimerUpdated,
} from "@belfry/protocol";
import { appended } from "../appended.js";
import type { Event, Stamp } from "../event.js";
import { isAboutLiveness } from "../event.js";
import { touched } from "../provenance.js";
import { withReceipt } from "../receipts.js";
import type { Timer } from "../state.js";
import { NO_BYTES } from "../work.js";
import { applyFiringToTimer, finishIfSpent } from "./apply-firing-to-timer.js";
import { draftOf, type TimerDraft } from "./timer-draft.js";

/** A timer's next record, or the same one if the event does not concern it. */
export function applyToTimer(timer: Timer | undefined, event: Event, stamp: Stamp): Timer | undefined {
  if (event.change.case === "timerScheduled") return newTimer(timer, event, event.change.value, stamp);
  if (!timer || !concerns(timer, event)) return timer;
  const draft = draftOf(timer, event, stamp);
  if (event.firingId && event.change.case !== "timerFired") applyFiringToTimer(draft, event, stamp);
  else change(draft, event, stamp);
  return draft;
}

/** A dead letter can outlive its timer, and the id may since have been given to another. */
function concerns(timer: Timer, { change, firingId }: Event): boolean {
  if (!firingId || change.case === "timerFired") return true;
  if (change.case === "firingRedriven") return change.value.rejoins;
  return !isAboutLiveness(change) && timer.open.some((open) => open.firingId === firingId);
}

function change(timer: TimerDraft, { change, firingId }: Event, stamp: Stamp): void {
  switch (change.case) {
    case "timerUpdated":
      update(timer, change.value, stamp);
      break;
    case "timerFired":
      fire(timer, firingId, change.value);
      break;
    case "timerSkipped":
      arm(timer, change.value.next);
      timer.missedCount += change.value.count;
      finishIfSpent(timer, stamp);
      break;
    case "timerCancelled":
      timer.next = undefined;
      timer.backfill = undefined;
      timer.ending = TimerState.CANCELLED;
      timer.finishedMs = stamp.timeMs;
      break;
    case "timerPaused":
    case "timerResumed":
      timer.paused = change.case === "timerPaused";
      break;
    case "timerBackfilled":
      timer.backfill = change.value;
      break;
    case "timerTriggered":
      arm(timer, { scheduledMs: stamp.timeMs, dueMs: stamp.timeMs });
      timer.paused = false;
      break;
  }
}

function newTimer(
  earlier: Timer | undefined,
  event: Event,
  scheduled: Plain<TimerScheduled>,
  stamp: Stamp,
): Timer {
  const predecessor = scheduled.succeeds ? earlier : undefined;
  return {
    id: event.timerId,
    work: scheduled.work,
    schedule: scheduled.schedule,
    anchorMs: stamp.timeMs,
    next: scheduled.next,
    lastDueMs: scheduled.next?.dueMs ?? 0,
    sequence: stamp.sequence,
    generation: stamp.sequence,
    open: [],
    backfill: undefined,
    paused: false,
    fireCount: 0,
    missedCount: 0,
    attempt: 0,
    result: NO_BYTES,
    lastError: "",
    ending: TimerState.UNSPECIFIED,
    createdMs: stamp.timeMs,
    finishedMs: 0,
    receipts: withReceipt(predecessor?.receipts ?? [], event.receipt),
    provenance: touched(predecessor?.provenance, stamp.position),
  };
}

function update(timer: TimerDraft, { work, schedule, next }: Plain<TimerUpdated>, stamp: Stamp): void {
  timer.work = work ?? timer.work;
  if (!schedule) return;
  timer.schedule = schedule;
  timer.anchorMs = stamp.timeMs;
  timer.sequence = stamp.sequence;
  timer.backfill = undefined;
  timer.fireCount = 0;
  timer.missedCount = 0;
  arm(timer, next);
}

function fire(timer: TimerDraft, firingId: string, { source, dueMs }: Plain<TimerFired>): void {
  timer.open = appended(timer.open, { firingId, dueMs });
  if (source.case === "backfillEnd") {
    timer.backfill = undefined;
  } else if (source.case === "backfillNextMs") {
    timer.backfill &&= { ...timer.backfill, nextMs: source.value };
  } else if (source.case !== "trigger") {
    timer.lastDueMs = dueMs;
    timer.fireCount++;
    timer.missedCount = 0;
    arm(timer, source.value);
  }
}

function arm(timer: TimerDraft, next: Timer["next"]): void {
  timer.next = next;
  if (next) timer.lastDueMs = next.dueMs;
}
