import type { Plain, ScheduleRecord } from "@belfry/protocol";
import {
  compileRecurrence,
  OverBudget,
  overdue,
  type Recurrence,
  RecurrenceError,
  type RecurrenceField,
  type RecurrenceSpec,
  withinBudget,
} from "@belfry/recurrence";
import type { Context } from "../decision.js";
import { required } from "../required.js";

/** About 5 ms. */
const INLINE_STEPS = 500_000;

/** A recurring schedule, and when it was set. */
export interface Series {
  readonly schedule?: Plain<ScheduleRecord> | undefined;
  readonly anchorMs: number;
}

export interface WalkJob extends Series {
  readonly kind: "walk";
  readonly fromMs: number;
  /** If set, `fromMs` is an occurrence, and those from it through this time are passed and counted. */
  readonly throughMs: number | undefined;
}

export interface Passed {
  /** The last occurrence that was passed. */
  readonly latestMs: number;
  readonly count: number;
  /** The one after it, if there is one. */
  readonly nextMs: number | undefined;
}

export type Walked = Passed | { readonly field: RecurrenceField; readonly problem: string };

type Walker = Pick<Context, "answerTo">;

/** The first occurrence strictly after a time. Throws a `RecurrenceError` for a schedule that has none at all. */
export function nextAfter(series: Series, afterMs: number, context: Walker): number | undefined {
  return walk(series, afterMs, undefined, context).nextMs;
}

/** Passes the occurrences from `firstMs`, which must be one, through `throughMs`. */
export function passThrough(series: Series, firstMs: number, throughMs: number, context: Walker): Passed {
  return walk(series, firstMs, throughMs, context);
}

export function walkInFull(job: WalkJob): Walked {
  try {
    return pass(job);
  } catch (error) {
    if (error instanceof RecurrenceError) return { field: error.field, problem: error.message };
    throw error;
  }
}

/** Nearly every walk is short. One that proves long, such as a week of minutes, is given up and made a job. */
function walk(
  { schedule, anchorMs }: Series,
  fromMs: number,
  throughMs: number | undefined,
  context: Walker,
): Passed {
  const job: WalkJob = { kind: "walk", schedule, anchorMs, fromMs, throughMs };
  try {
    return withinBudget(INLINE_STEPS, () => pass(job));
  } catch (error) {
    if (!(error instanceof OverBudget)) throw error;
  }
  const walked = context.answerTo(JSON.stringify(job), job);
  if ("problem" in walked) throw new RecurrenceError(walked.field, walked.problem);
  return walked;
}

function pass(job: WalkJob): Passed {
  const { fromMs, throughMs } = job;
  const recurrence = recurrenceOf(job);
  if (throughMs === undefined) return { latestMs: fromMs, count: 0, nextMs: recurrence.next(fromMs) };
  const { latestMs, count } = overdue(recurrence, fromMs, throughMs);
  return { latestMs, count, nextMs: recurrence.next(latestMs) };
}

function recurrenceOf({ schedule, anchorMs }: Series): Recurrence {
  const { rule, series } = required(schedule, "a schedule");
  const { timeZone, startMs, endMs, excludedMs } = required(series, "a series");
  return compileRecurrence({
    rule: ruleOf(rule),
    timeZone: timeZone || undefined,
    startMs,
    anchorMs,
    endMs,
    excludedMs,
  });
}

function ruleOf(rule: Plain<ScheduleRecord>["rule"]): RecurrenceSpec["rule"] {
  if (rule.case === "intervalMs") return { kind: "interval", everyMs: rule.value };
  if (rule.case === "cron") return { kind: "cron", expression: rule.value };
  if (rule.case === "rrule") return { kind: "rrule", text: rule.value };
  throw new Error(`invariant broken: a ${rule.case} schedule does not recur`);
}
