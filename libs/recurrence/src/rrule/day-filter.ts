import { spend } from "../budget.js";
import { dateOf, dayOf, daysInMonth, isLeapYear, modulo, weekdayOf } from "../calendar.js";
import type { RuleParts } from "./rule-parts.js";

type Listed = ReadonlySet<number> | undefined;

/**
 * The days that a rule's BY parts allow. The RFC has some parts expand a period and others limit
 * it, but both come to the same: of all the period's days, those that pass every part.
 */
export class DayFilter {
  /** Whether the weekday alone decides. */
  readonly isWeekly: boolean;
  readonly #parts: RuleParts;
  // Sets, since a list may have over 700 items and a search may cross three million days.
  readonly #monthDays: Listed;
  readonly #yearDays: Listed;
  readonly #weeks: Listed;
  readonly #weekdays: Listed;

  constructor(parts: RuleParts) {
    const { byMonth, byMonthDay, byYearDay, byWeekNo, byDay } = parts;
    this.#parts = parts;
    this.#monthDays = byMonthDay && new Set(byMonthDay);
    this.#yearDays = byYearDay && new Set(byYearDay);
    this.#weeks = byWeekNo && new Set(byWeekNo);
    this.#weekdays = byDay && new Set(byDay.map(({ weekday, ordinal = 0 }) => nthWeekday(ordinal, weekday)));
    this.isWeekly = !(byMonth || byMonthDay || byYearDay || byWeekNo || byDay?.some((day) => day.ordinal));
  }

  /** The first allowed day from `fromDay` through `lastDay`. */
  next(fromDay: number, lastDay: number): number | undefined {
    for (let day = fromDay; day <= lastDay; ) {
      spend(10);
      const { year, month, dayOfMonth } = dateOf(day);
      const monthStart = day - dayOfMonth + 1;
      const monthLength = daysInMonth(year, month);
      if (this.#parts.byMonth?.includes(month) !== false) {
        for (; day < monthStart + monthLength && day <= lastDay; day++) {
          spend(8);
          if (this.#allows(day, year, day - monthStart + 1, monthLength)) return day;
        }
      }
      day = monthStart + monthLength;
    }
    return undefined;
  }

  #allows(day: number, year: number, dayOfMonth: number, monthLength: number): boolean {
    const { frequency, byMonth, weekStart } = this.#parts;
    const weekdays = this.#weekdays;
    if (this.#monthDays && !isListed(this.#monthDays, dayOfMonth, monthLength)) return false;
    if (this.#yearDays && !isListed(this.#yearDays, dayOfYear(day, year), daysInYear(year))) return false;
    if (this.#weeks && !isInListedWeek(this.#weeks, day, weekStart)) return false;
    const today = weekdayOf(day);
    if (!weekdays || weekdays.has(nthWeekday(0, today))) return true;
    if (this.isWeekly) return false;
    return frequency === "MONTHLY" || byMonth
      ? isListedNth(weekdays, today, dayOfMonth, monthLength)
      : isListedNth(weekdays, today, dayOfYear(day, year), daysInYear(year));
  }
}

/** Whether the `position`th of `length` is listed, counted from either end. */
function isListed(list: ReadonlySet<number>, position: number, length: number): boolean {
  return list.has(position) || list.has(position - length - 1);
}

/** An item of BYDAY as one number. The ordinal 0 stands for every such weekday. */
function nthWeekday(ordinal: number, weekday: number): number {
  return 7 * ordinal + weekday;
}

function isListedNth(list: ReadonlySet<number>, weekday: number, position: number, length: number): boolean {
  return (
    list.has(nthWeekday(Math.ceil(position / 7), weekday)) ||
    list.has(nthWeekday(-Math.ceil((length - position + 1) / 7), weekday))
  );
}

/** A week belongs to the year of its fourth day, and the nth such day is in week n. */
function isInListedWeek(weeks: ReadonlySet<number>, day: number, weekStart: number): boolean {
  const fourthDay = day - modulo(weekdayOf(day) - weekStart, 7) + 3;
  const { year } = dateOf(fourthDay);
  const position = dayOfYear(fourthDay, year);
  const week = Math.ceil(position / 7);
  return isListed(weeks, week, week + Math.floor((daysInYear(year) - position) / 7));
}

function dayOfYear(day: number, year: number): number {
  return day - dayOf(year, 1, 1) + 1;
}

function daysInYear(year: number): number {
  return isLeapYear(year) ? 366 : 365;
}
