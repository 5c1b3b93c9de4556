import { spend } from "../budget.js";
import { DAY_MS, dayOf, MAX_INSTANT_MS, roundUp, SECOND_MS } from "../calendar.js";
import { quote, RecurrenceError } from "../recurrence-error.js";
import type { Rule } from "../rule.js";
import { MAX_SHIFT_MS, type TimeZone } from "../time-zone.js";
import { type CronPattern, nextMatch } from "./cron-pattern.js";
import { parseCron } from "./parse-cron.js";

// From 2100 on every zone follows one yearly rule, and any 41 years hold every kind of year. So a
// pattern that meets nothing but skipped times for that long will meet nothing else.
const ZONES_SETTLE_MS = dayOf(2100, 1, 1) * DAY_MS;
const EVERY_KIND_OF_YEAR_MS = 41 * 366 * DAY_MS;

/** A cron pattern in a zone: this is where clock changes are decided. */
export class CronRule implements Rule {
  readonly #expression: string;
  readonly #pattern: CronPattern;
  readonly #zone: TimeZone;

  constructor(expression: string, zone: TimeZone) {
    this.#expression = expression;
    this.#pattern = parseCron(expression);
    this.#zone = zone;
  }

  next(afterMs: number, limitMs: number): number | undefined {
    const fromMs = roundUp(afterMs + 1, SECOND_MS);
    return this.#pattern.followsElapsedTime ? this.#nextElapsed(fromMs, limitMs) : this.#nextFixed(fromMs);
  }

  explainSilence(limitMs: number): RecurrenceError {
    const reason =
      limitMs === MAX_INSTANT_MS
        ? "it matches no time from its start to the end of the year 9999. Use an earlier start."
        : `the clocks in ${this.#zone.name} skip every time that it matches. Use another hour, or a fixed time.`;
    return new RecurrenceError("cron", `${quote(this.#expression)} never fires, because ${reason}`);
  }

  /** A skipped time fires at the first instant after the gap, and a repeated one the first time only. */
  #nextFixed(fromMs: number): number {
    const { changeMs, previousOffsetMs, offsetMs, endMs } = this.#zone.spanAt(fromMs);
    // What the clock was about to show when it changed. After a step back, all before that has had
    // its turn. At the very end of a gap, the skipped times from there on have theirs.
    const leftOffWallMs = changeMs + previousOffsetMs;
    const fromWallMs = fromMs === changeMs ? leftOffWallMs : Math.max(fromMs + offsetMs, leftOffWallMs);
    const wallMs = nextMatch(this.#pattern, fromWallMs);
    if (wallMs - offsetMs < endMs) return Math.max(wallMs - offsetMs, fromMs);

    const instantMs = this.#zone.instantOf(wallMs);
    const span = this.#zone.spanAt(instantMs);
    return instantMs + span.offsetMs === wallMs ? instantMs : span.changeMs;
  }

  /** The first instant at which the clock really shows a matching time. */
  #nextElapsed(fromMs: number, limitMs: number): number | undefined {
    const lastMs = Math.min(limitMs, Math.max(fromMs, ZONES_SETTLE_MS) + EVERY_KIND_OF_YEAR_MS);
    for (let cursorMs = fromMs; cursorMs <= lastMs; ) {
      spend(100);
      const { offsetMs, endMs } = this.#zone.spanAt(cursorMs);
      const wallMs = nextMatch(this.#pattern, cursorMs + offsetMs);
      if (wallMs - offsetMs < endMs) return wallMs - offsetMs;
      const mayRepeatEarlierTimes = endMs - cursorMs <= MAX_SHIFT_MS;
      cursorMs = mayRepeatEarlierTimes ? endMs : Math.max(endMs, wallMs - MAX_SHIFT_MS);
    }
    return undefined;
  }
}
