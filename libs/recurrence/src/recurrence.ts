/** What makes a schedule recur. Every time is whole milliseconds since the Unix epoch. */
export interface RecurrenceSpec {
  readonly rule:
    | { readonly kind: "interval"; readonly everyMs: number }
    | { readonly kind: "cron"; readonly expression: string }
    | { readonly kind: "rrule"; readonly text: string };
  /** An IANA name in any letter case. The default is the TZID of an RRULE's DTSTART, or else UTC. */
  readonly timeZone?: string;
  /** Inclusive. Also an interval's first occurrence, and the DTSTART of an RRULE that has none. */
  readonly startMs?: number;
  /**
   * When the schedule was set. Without `startMs`, an interval first fires one interval after this,
   * and an RRULE without DTSTART starts here, rounded up to a second.
   */
  readonly anchorMs: number;
  /** Inclusive. */
  readonly endMs?: number;
  readonly excludedMs?: readonly number[];
}

/** A series of instants. */
export interface Recurrence {
  /** The first occurrence strictly after `afterMs`, or undefined if there is none. It throws only `OverBudget`. */
  next(afterMs: number): number | undefined;
}
