import type { Duration } from "@belfry/clock";
import * as wire from "@belfry/protocol";
import { checkCount, checkText } from "../values/checks.js";
import { type EnumName, enumNames } from "../values/enum-names.js";
import { invalidArgument, show } from "../values/invalid-argument.js";
import { parseTime, type Time, toDate, toRequiredDate, toTimeMessage } from "../values/parse-time.js";
import { fromDurationMessage, toDurationMessage } from "../values/to-duration.js";
import { formatRecurrenceRule, type RecurrenceRule } from "./recurrence-rule.js";

export type CatchUp = EnumName<typeof wire.CatchUp>;
export type Overlap = EnumName<typeof wire.Overlap>;

/** When a timer fires. Give exactly one of `at`, `delay`, `every`, `cron` and `rrule`. */
export interface ScheduleOptions {
  /** Once, at this time. A time in the past fires at once. */
  readonly at?: Time | undefined;
  /** Once, this long from now. */
  readonly delay?: Duration | undefined;
  /** At `startTime`, or else one interval from now, and then at every interval, without drift. */
  readonly every?: Duration | undefined;
  /** Five fields, or six with seconds first; or `@daily` and its kin. */
  readonly cron?: string | undefined;
  readonly rrule?: string | RecurrenceRule | undefined;
  /** The IANA zone of `cron` and `rrule`, by default UTC, and of any time here that has no offset. */
  readonly timeZone?: string | undefined;
  readonly startTime?: Time | undefined;
  readonly endTime?: Time | undefined;
  /** The series ends after this many firings. */
  readonly maxCount?: number | undefined;
  /** Delays each firing by up to this much. */
  readonly jitter?: Duration | undefined;
  /** What happens to overdue occurrences. The default is `"latest"`. */
  readonly catchUp?: CatchUp | undefined;
  /** How late an occurrence may be and still fire, with `"all"` and `"skip"`. */
  readonly catchUpWindow?: Duration | undefined;
  /** What happens while an earlier firing is unfinished. The default is `"wait"`. */
  readonly overlap?: Overlap | undefined;
  readonly excludedTimes?: readonly Time[] | undefined;
}

/** A stored schedule, with its durations in milliseconds. It can be passed back as options. */
export interface Schedule extends ScheduleOptions {
  readonly at?: Date;
  readonly delay?: number;
  readonly every?: number;
  readonly rrule?: string;
  readonly startTime?: Date;
  readonly endTime?: Date;
  readonly jitter?: number;
  readonly catchUpWindow?: number;
  readonly excludedTimes?: readonly Date[];
}

const RULES = ["at", "delay", "every", "cron", "rrule"] as const;

export const SCHEDULE_OPTIONS = [
  ...RULES,
  ...(["timeZone", "startTime", "endTime", "maxCount", "jitter"] as const),
  ...(["catchUp", "catchUpWindow", "overlap", "excludedTimes"] as const),
];

const catchUps = enumNames(wire.CatchUp);
const overlaps = enumNames(wire.Overlap);

export function toScheduleMessage(options: ScheduleOptions): wire.Init<wire.Schedule> {
  const { timeZone, excludedTimes } = options;
  const rule = toRule(options);
  if (excludedTimes !== undefined && !Array.isArray(excludedTimes)) {
    throw invalidArgument("excludedTimes", `${show(excludedTimes)} is not a list. Put it in an array.`);
  }
  const zoned = rule?.case === "cron" || rule?.case === "rrule";
  return {
    rule,
    timeZone: zoned && timeZone !== undefined ? checkText(timeZone, "timeZone") : "",
    startTime: toTimeMessage(options.startTime, "startTime", timeZone),
    endTime: toTimeMessage(options.endTime, "endTime", timeZone),
    maxCount: checkCount(options.maxCount, "maxCount"),
    jitter: toDurationMessage(options.jitter, "jitter"),
    catchUp: catchUps.toNumber(options.catchUp, "catchUp"),
    catchUpWindow: toDurationMessage(options.catchUpWindow, "catchUpWindow"),
    overlap: overlaps.toNumber(options.overlap, "overlap"),
    excludedTimes: excludedTimes?.map((time) => wire.toTimestamp(parseTime(time, "excludedTimes", timeZone))),
  };
}

function toRule(options: ScheduleOptions): wire.Init<wire.Schedule>["rule"] {
  const { at, delay, every, cron, rrule, timeZone } = options;
  if (count(at) + count(delay) + count(every) + count(cron) + count(rrule) > 1) {
    const given = RULES.filter((name) => options[name] !== undefined);
    throw invalidArgument("schedule", `has ${given.join(" and ")}. Keep one of them.`);
  }
  if (at !== undefined) return { case: "fireTime", value: toTimeMessage(at, "at", timeZone) };
  if (delay !== undefined) return { case: "delay", value: toDurationMessage(delay, "delay") };
  if (every !== undefined) return { case: "interval", value: toDurationMessage(every, "every") };
  if (cron !== undefined) return { case: "cron", value: checkText(cron, "cron") };
  if (rrule === undefined) throw invalidArgument("schedule", `has no rule. Give one of ${RULES.join(", ")}.`);
  const text = typeof rrule === "string" ? checkText(rrule, "rrule") : formatRecurrenceRule(rrule, timeZone);
  return { case: "rrule", value: text };
}

function count(option: unknown): number {
  return option === undefined ? 0 : 1;
}

export function fromScheduleMessage(message: wire.Schedule | undefined): Schedule {
  if (!message) return {};
  const { rule, excludedTimes } = message;
  const schedule: Schedule = {
    at: rule.case === "fireTime" ? toDate(rule.value) : undefined,
    delay: rule.case === "delay" ? wire.toMs(rule.value) : undefined,
    every: rule.case === "interval" ? wire.toMs(rule.value) : undefined,
    cron: rule.case === "cron" ? rule.value : undefined,
    rrule: rule.case === "rrule" ? rule.value : undefined,
    timeZone: message.timeZone || undefined,
    startTime: toDate(message.startTime),
    endTime: toDate(message.endTime),
    maxCount: message.maxCount || undefined,
    jitter: fromDurationMessage(message.jitter),
    catchUp: catchUps.toName(message.catchUp),
    catchUpWindow: fromDurationMessage(message.catchUpWindow),
    overlap: overlaps.toName(message.overlap),
    excludedTimes: excludedTimes.length > 0 ? excludedTimes.map(toRequiredDate) : undefined,
  };
  return Object.fromEntries(Object.entries(schedule).filter(([, value]) => value !== undefined));
}
