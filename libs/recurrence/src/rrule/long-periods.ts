import { spend } from "../budget.js";
import { DAY_MS, dateOf, dayOf, modulo } from "../calendar.js";
import { DayFilter } from "./day-filter.js";
import type { Expansion } from "./expansion.js";
import type { RuleParts } from "./rule-parts.js";
import { expand, listOf, pickPositions, type TimeList } from "./time-list.js";

/** Numbers the weeks, months or years. */
interface Periods {
  indexOf(day: number): number;
  firstDay(index: number): number;
}

const YEARS: Periods = {
  indexOf: (day) => dateOf(day).year,
  firstDay: (year) => dayOf(year, 1, 1),
};

const MONTHS: Periods = {
  indexOf(day) {
    const { year, month } = dateOf(day);
    return year * 12 + month - 1;
  },
  firstDay: (index) => dayOf(Math.floor(index / 12), modulo(index, 12) + 1, 1),
};

function weeksFrom(weekStart: number): Periods {
  const origin = weekStart - 4; // Day 0 was a Thursday.
  return { indexOf: (day) => Math.floor((day - origin) / 7), firstDay: (index) => origin + index * 7 };
}

/** A WEEKLY, MONTHLY or YEARLY rule, a period at a time. */
export class LongPeriods implements Expansion {
  readonly cycleDays: number;
  readonly #parts: RuleParts;
  readonly #filter: DayFilter;
  readonly #timesOfDay: TimeList;
  readonly #periods: Periods;
  readonly #startIndex: number;
  /** A walk asks for the same period once for each of its occurrences. */
  #last: { readonly index: number; readonly times: TimeList } | undefined;

  constructor(parts: RuleParts, startWallMs: number, timesOfDay: TimeList) {
    const { frequency, interval, weekStart } = parts;
    this.#parts = parts;
    this.#filter = new DayFilter(parts);
    this.#timesOfDay = timesOfDay;
    this.#periods = frequency === "YEARLY" ? YEARS : frequency === "MONTHLY" ? MONTHS : weeksFrom(weekStart);
    this.#startIndex = this.#periods.indexOf(Math.floor(startWallMs / DAY_MS));
    this.cycleDays = frequency === "WEEKLY" && this.#filter.isWeekly ? 7 * interval : Infinity;
  }

  *batches(fromDay: number, lastDay: number): Iterable<TimeList> {
    const { interval } = this.#parts;
    const periods = this.#periods;
    const fromIndex = periods.indexOf(fromDay);
    let index = fromIndex + modulo(this.#startIndex - fromIndex, interval);
    for (; periods.firstDay(index) <= lastDay; index += interval) {
      const times = this.#timesOf(index);
      if (times.length > 0) yield times;
    }
  }

  #timesOf(index: number): TimeList {
    if (this.#last?.index === index) return this.#last.times;
    const { bySetPos } = this.#parts;
    const days = this.#allowedDays(this.#periods.firstDay(index), this.#periods.firstDay(index + 1) - 1);
    spend(20 + 10 * (bySetPos?.length ?? 0));
    const times = expand(listOf(days, DAY_MS), this.#timesOfDay);
    this.#last = { index, times: days.length > 0 ? pickPositions(times, bySetPos) : times };
    return this.#last.times;
  }

  #allowedDays(firstDay: number, lastDay: number): number[] {
    const days: number[] = [];
    let day = this.#filter.next(firstDay, lastDay);
    for (; day !== undefined; day = this.#filter.next(day + 1, lastDay)) days.push(day);
    return days;
  }
}
