import { Code, type Refusal } from "@belfry/protocol";
import { accept, answer, type Context, type Decision, reject } from "../decision.js";
import { timerEvent } from "../event.js";
import { findReceipt, newReceipt } from "../receipts.js";
import { required } from "../required.js";
import type { State, Timer } from "../state.js";
import { isRecurring, timerOf, timerUnfit } from "./timer-of.js";
import { nextAfter, passThrough, type Series } from "./walk.js";
import { keepReceipt, type TimerWrite, writeLiveTimer } from "./write-timer.js";

/** A backfill has fewer occurrences than this. */
export const MAX_BACKFILL = 100_000;

export interface BackfillTimer extends TimerWrite {
  readonly startMs: number;
  readonly endMs: number | undefined;
}

/** Stores only the range. Its occurrences fire one by one as workers take them. Answers their count. */
export function backfillTimer(state: State, command: BackfillTimer, context: Context): Decision<number> {
  const { startMs, endMs = context.nowMs, requestId } = command;
  let count = findReceipt(timerOf(state, command.timerId)?.receipts ?? [], requestId)?.outcome ?? 0;

  const decision = writeLiveTimer(state, command, (timer) => {
    const refusal = whyNot(timer, startMs, endMs, context);
    if (refusal) return reject(refusal);
    const series = pastSeriesOf(timer, startMs);
    const nextMs = nextAfter(series, startMs - 1, context);
    if (nextMs === undefined || nextMs > endMs) return accept(...keepReceipt(timer, newReceipt(requestId)));

    count = passThrough(series, nextMs, endMs, context).count;
    if (count >= MAX_BACKFILL)
      return reject(badRange(`holds ${MAX_BACKFILL} or more occurrences. Split it.`));
    const backfill = { nextMs, endMs, dueMs: context.nowMs };
    return accept(
      timerEvent(timer, { case: "timerBackfilled", value: backfill }, newReceipt(requestId, count)),
    );
  });
  return decision.kind === "rejected" ? decision : answer(count, ...decision.events);
}

/** An interval without a start begins when it is set. For a backfill its phase is carried back. */
export function pastSeriesOf(timer: Timer, fromMs: number): Series {
  const schedule = required(timer.schedule, "a schedule");
  if (schedule.rule.case !== "intervalMs") return timer;
  const everyMs = schedule.rule.value;
  const periods = Math.max(0, Math.ceil((timer.anchorMs - fromMs) / everyMs) + 1);
  return { schedule, anchorMs: timer.anchorMs - periods * everyMs };
}

function whyNot(timer: Timer, startMs: number, endMs: number, context: Context): Refusal | undefined {
  if (!isRecurring(timer))
    return timerUnfit(timer, "TIMER_NOT_RECURRING", "fires once, so it has nothing to backfill.");
  if (timer.backfill)
    return timerUnfit(timer, "BACKFILL_UNDER_WAY", "has a backfill under way. Wait for it to end.");
  if (endMs > context.nowMs) return badRange("ends in the future. A backfill covers past times only.");
  if (startMs > endMs) return badRange("ends before it starts.");
  return undefined;
}

function badRange(problem: string): Refusal {
  return {
    code: Code.INVALID_ARGUMENT,
    reason: "INVALID_RANGE",
    message: `start_time, end_time: the range ${problem}`,
  };
}
