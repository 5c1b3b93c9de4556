import {
  Code,
  MAX_TIME_MS,
  type Occurrence as OccurrenceMessage,
  type Plain,
  type Refusal,
  type ScheduleRecord,
} from "@belfry/protocol";
import { RecurrenceError } from "@belfry/recurrence";
import type { Context } from "../decision.js";
import { fractionOf } from "../fraction-of.js";
import { nextAfter } from "./walk.js";

export type Schedule = Plain<ScheduleRecord>;
export type Occurrence = Plain<OccurrenceMessage>;

/** The first occurrence of a schedule that is set now, or why it has none. */
export function firstOccurrence(
  timerId: string,
  schedule: Schedule,
  rejectPast: boolean,
  context: Context,
): Occurrence | Refusal {
  const { rule, series } = schedule;
  const { nowMs } = context;
  if (rule.case === "delayMs") {
    if (nowMs + rule.value > MAX_TIME_MS)
      return invalidSchedule("delay", "ends after the year 9999. Give a shorter one.");
    return arm(timerId, schedule, nowMs + rule.value, context);
  }
  if (rule.case === "fireMs") {
    if (rejectPast && rule.value < nowMs) {
      const problem = `${iso(rule.value)} is before now, ${iso(nowMs)}. Give a later time, or leave out reject_past.`;
      return { ...invalidSchedule("fire_time", problem), reason: "TIME_IN_PAST" };
    }
    return arm(timerId, schedule, rule.value, context);
  }
  try {
    // A series that starts at this very instant includes it, but a cron time that has just struck is over.
    const mayBeNow = rule.case === "rrule" || series?.startMs === nowMs;
    const firstMs = nextAfter({ schedule, anchorMs: nowMs }, mayBeNow ? nowMs - 1 : nowMs, context);
    if (firstMs !== undefined) return arm(timerId, schedule, firstMs, context);
    return invalidSchedule(
      rule.case === "intervalMs" ? "interval" : `${rule.case}`,
      `never fires, because it has no occurrence after now, ${iso(nowMs)}. Check its end time or count.`,
    );
  } catch (error) {
    if (error instanceof RecurrenceError) return invalidSchedule(error.field, error.message);
    throw error;
  }
}

/** Gives an occurrence its due time: later by its jitter, and rounded up to the server's resolution. */
export function arm(timerId: string, schedule: Schedule, scheduledMs: number, context: Context): Occurrence {
  const jitterMs =
    schedule.jitterMs && Math.floor(fractionOf(`${timerId}@${scheduledMs}`) * (schedule.jitterMs + 1));
  const dueMs = Math.ceil((scheduledMs + jitterMs) / context.resolutionMs) * context.resolutionMs;
  return { scheduledMs, dueMs: Math.min(dueMs, MAX_TIME_MS) };
}

export function invalidSchedule(field: string, problem: string): Refusal {
  return {
    code: Code.INVALID_ARGUMENT,
    reason: "INVALID_SCHEDULE",
    message: `schedule.${field}: ${problem}`,
  };
}

function iso(ms: number): string {
  return new Date(ms).toISOString();
}
