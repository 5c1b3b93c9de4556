import { BoundedCache } from "./bounded-cache.js";
import { owe, spend } from "./budget.js";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "./calendar.js";
import { canonicalTimeZone } from "./canonical-time-zone.js";

/** A stretch of time with one offset. A span may also end where the offset does not change. */
export interface OffsetSpan {
  /** Exclusive. */
  readonly endMs: number;
  readonly offsetMs: number;
  /** When the offset changed to this one, if that was recent enough to matter; else -Infinity. */
  readonly changeMs: number;
  /** The offset before `changeMs`. A smaller one left a gap, and a larger one repeats wall times. */
  readonly previousOffsetMs: number;
}

/** No offset is this large, and no clock change is larger. */
export const MAX_SHIFT_MS = DAY_MS;

/** A change that was undone between two probes would be missed. The briefest on record held a week. */
const PROBE_MS = 4 * DAY_MS;
const PAGE_MS = 16 * PROBE_MS;
const MAX_CACHED_PAGES = 256;
const MAX_CACHED_ZONES = 2048;

const UTC_SPAN: OffsetSpan = { endMs: Infinity, offsetMs: 0, changeMs: -Infinity, previousOffsetMs: 0 };

/** A zone's offsets. Intl takes microseconds for one, so they are read a page at a time and kept. */
export class TimeZone {
  static readonly #zones = new BoundedCache<string, TimeZone>(MAX_CACHED_ZONES);

  static named(name: string): TimeZone {
    return TimeZone.#zones.get(name, TimeZone.#create);
  }

  static #create(name: string): TimeZone {
    spend(20_000);
    const canonical = canonicalTimeZone(name);
    return canonical === name ? new TimeZone(name) : TimeZone.named(canonical);
  }

  readonly name: string;
  readonly #format: Intl.DateTimeFormat;
  readonly #pages = new BoundedCache<number, readonly OffsetSpan[]>(MAX_CACHED_PAGES);

  private constructor(name: string) {
    this.name = name;
    this.#format = new Intl.DateTimeFormat("en-US", {
      timeZone: name,
      timeZoneName: "longOffset",
      weekday: "narrow",
    });
  }

  spanAt(instantMs: number): OffsetSpan {
    if (this.name === "UTC") return UTC_SPAN;
    spend(5);
    for (const span of this.#pages.get(Math.floor(instantMs / PAGE_MS), this.#readPage)) {
      if (instantMs < span.endMs) return span;
    }
    throw new RangeError(`${instantMs} is not an instant`);
  }

  wallOf(instantMs: number): number {
    return instantMs + this.spanAt(instantMs).offsetMs;
  }

  /** A skipped time moves later by the length of the gap. A repeated one gives its first instant. */
  instantOf(wallMs: number): number {
    let span = this.spanAt(wallMs - MAX_SHIFT_MS);
    while (wallMs - span.offsetMs >= span.endMs) {
      const next = this.spanAt(span.endMs);
      if (wallMs - next.offsetMs < span.endMs) break;
      span = next;
    }
    return wallMs - span.offsetMs;
  }

  readonly #readPage = (page: number): readonly OffsetSpan[] => {
    const startMs = page * PAGE_MS;
    const endMs = startMs + PAGE_MS;
    const spans: OffsetSpan[] = [];
    // One probe early, since a change just before the page still skips or repeats times within it.
    let offsetMs = this.#readOffset(startMs - PROBE_MS);
    let previousOffsetMs = offsetMs;
    let changeMs = -Infinity;
    for (let probeMs = startMs; probeMs <= endMs; probeMs += PROBE_MS) {
      const probedOffsetMs = this.#readOffset(probeMs);
      if (probedOffsetMs === offsetMs) continue;
      const nextChangeMs = this.#findChange(probeMs - PROBE_MS, probeMs, offsetMs);
      spans.push({ endMs: nextChangeMs, offsetMs, changeMs, previousOffsetMs });
      [changeMs, previousOffsetMs, offsetMs] = [nextChangeMs, offsetMs, probedOffsetMs];
    }
    spans.push({ endMs, offsetMs, changeMs, previousOffsetMs });
    return spans;
  };

  /** The first second in (`lowMs`, `highMs`] at which the offset is no longer `offsetMs`. */
  #findChange(lowMs: number, highMs: number, offsetMs: number): number {
    while (highMs - lowMs > SECOND_MS) {
      const middleMs = lowMs + Math.floor((highMs - lowMs) / SECOND_MS / 2) * SECOND_MS;
      if (this.#readOffset(middleMs) === offsetMs) lowMs = middleMs;
      else highMs = middleMs;
    }
    return highMs;
  }

  #readOffset(instantMs: number): number {
    owe(300);
    const match = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.#format.format(instantMs));
    if (!match) return 0; // A zero offset may be a bare "GMT".
    const [, sign, hours, minutes, seconds = 0] = match;
    const sizeMs = Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS + Number(seconds) * SECOND_MS;
    return sign === "-" ? -sizeMs : sizeMs;
  }
}
