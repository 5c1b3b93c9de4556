import { type Backfill, CatchUp, type Plain, type TimerFired } from "@belfry/protocol";
import type { Context } from "../decision.js";
import { type Event, timerEvent } from "../event.js";
import { firingIdAt } from "../firings/token.js";
import type { Receipt } from "../receipts.js";
import { required } from "../required.js";
import type { Timer } from "../state.js";
import { pastSeriesOf } from "./backfill-timer.js";
import { arm, type Occurrence } from "./occurrences.js";
import { isRecurring } from "./timer-of.js";
import { nextAfter, passThrough } from "./walk.js";

const DEFAULT_ALL_WINDOW_MS = 365 * 86_400_000;
const DEFAULT_SKIP_WINDOW_MS = 60_000;
const NO_SOURCE = { case: undefined } as const;

/** Fires what is due on a timer, the schedule ahead of a backfill; or skips it, if `catch_up` says so. */
export function fireTimer(timer: Timer, context: Context): Event {
  const { next } = timer;
  if (!next || next.dueMs > context.nowMs)
    return fireBackfill(timer, required(timer.backfill, "a backfill"), context);
  if (isRecurring(timer)) return catchUp(timer, next, context);
  return timerFired(
    timer,
    { scheduledMs: next.scheduledMs, dueMs: next.dueMs, missedCount: 0, source: NO_SOURCE },
    context,
  );
}

export function timerFired(
  timer: Timer,
  fired: Plain<TimerFired>,
  context: Context,
  receipt?: Receipt,
): Event {
  // A one-shot's firing is named after the event that set it, so its ids are known from the start.
  const firingId = firingIdAt(context.firingPrefix, isRecurring(timer) ? context.sequence : timer.sequence);
  return timerEvent(timer, { case: "timerFired", value: fired }, receipt, firingId);
}

/** Passes over the armed occurrence and all others up to `untilMs`. */
export function skipUntil(timer: Timer, armed: Occurrence, untilMs: number, context: Context): Event {
  const schedule = required(timer.schedule, "a schedule");
  const { count, nextMs } = passThrough(timer, armed.scheduledMs, untilMs, context);
  const next = nextMs === undefined ? undefined : arm(timer.id, schedule, nextMs, context);
  return timerEvent(timer, { case: "timerSkipped", value: { count, next } });
}

/** Now, less the delay that jitter and rounding put on the occurrence: that is not lateness. */
export function unjitteredNow(armed: Occurrence, context: Context): number {
  return context.nowMs - (armed.dueMs - armed.scheduledMs);
}

function catchUp(timer: Timer, armed: Occurrence, context: Context): Event {
  const schedule = required(timer.schedule, "a schedule");
  const { catchUp: policy, catchUpWindowMs, maxCount } = required(schedule.series, "a series");
  const nowMs = unjitteredNow(armed, context);
  if (policy === CatchUp.ALL) {
    const oldestMs = nowMs - (catchUpWindowMs ?? DEFAULT_ALL_WINDOW_MS);
    if (armed.scheduledMs < oldestMs) return skipUntil(timer, armed, oldestMs - 1, context);
  }

  let { scheduledMs } = armed;
  let missedCount = timer.missedCount;
  let followingMs = nextAfter(timer, scheduledMs, context);
  if (policy !== CatchUp.ALL && followingMs !== undefined && followingMs <= nowMs) {
    const { latestMs, count, nextMs } = passThrough(timer, scheduledMs, nowMs, context);
    scheduledMs = latestMs;
    missedCount += count - 1;
    followingMs = nextMs;
  }
  if (policy === CatchUp.SKIP && nowMs - scheduledMs > (catchUpWindowMs ?? DEFAULT_SKIP_WINDOW_MS)) {
    return skipUntil(timer, armed, nowMs, context);
  }

  const source =
    followingMs === undefined || timer.fireCount + 1 === maxCount
      ? NO_SOURCE
      : ({ case: "next", value: arm(timer.id, schedule, followingMs, context) } as const);
  const dueMs = scheduledMs + armed.dueMs - armed.scheduledMs;
  return timerFired(timer, { scheduledMs, dueMs, missedCount, source }, context);
}

function fireBackfill(timer: Timer, { nextMs, endMs, dueMs }: Plain<Backfill>, context: Context): Event {
  const followingMs = nextAfter(pastSeriesOf(timer, nextMs), nextMs, context);
  const source =
    followingMs === undefined || followingMs > endMs
      ? ({ case: "backfillEnd", value: {} } as const)
      : ({ case: "backfillNextMs", value: followingMs } as const);
  return timerFired(timer, { scheduledMs: nextMs, dueMs, missedCount: 0, source }, context);
}
