import { EventType, type Plain, type QueueActivity, toDuration } from "@belfry/protocol";
import type { Applied } from "./partition-options.js";

const STEP_MS = 5000;
const SHOWN_STEPS = 60;
/** One more than are shown, for the step under way. */
const RING_SIZE = SHOWN_STEPS + 1;
const FAILURES = [EventType.ATTEMPT_FAILED, EventType.ATTEMPT_TIMED_OUT];

interface Step {
  /** Steps are numbered from 1970, so those of different partitions line up. */
  readonly number: number;
  started: number;
  failed: number;
  maxLatenessMs: number;
}

/** The last five minutes of each queue, for charts. None of this is stored. */
export class Activity {
  readonly #rings = new Map<string, Step[]>();
  #touched = new Set<string>();

  constructor(private readonly realNow: () => number) {}

  /** Counts a commit. `nowMs` is the namespace's time as its deliveries go out. */
  record(applied: readonly Applied[], nowMs: number): void {
    const number = this.#currentNumber;
    let lastQueue = "";
    for (const { event, firing } of applied) {
      const { change, queue } = event;
      if (queue !== lastQueue) this.#touched.add(queue);
      lastQueue = queue;
      if (change.case === "queueDeleted") {
        this.#rings.delete(queue);
        this.#touched.delete(queue);
        lastQueue = "";
      } else if (change.case === "attemptStarted") {
        const step = this.#step(queue, number);
        step.started++;
        step.maxLatenessMs = Math.max(step.maxLatenessMs, nowMs - (firing?.dueMs ?? nowMs));
      } else if (change.case === "attemptEnded" && FAILURES.includes(change.value.type)) {
        this.#step(queue, number).failed++;
      }
    }
  }

  /** The queues that have had an event since the last call. */
  takeTouched(): ReadonlySet<string> {
    const touched = this.#touched;
    this.#touched = new Set();
    return touched;
  }

  /** Undefined if the queue did nothing in the steps shown. */
  of(queue: string): Plain<QueueActivity> | undefined {
    const ring = this.#rings.get(queue);
    if (!ring) return undefined;
    const first = this.#currentNumber - SHOWN_STEPS;
    const steps = Array.from({ length: SHOWN_STEPS }, (_, index) => {
      const step = ring[(first + index) % RING_SIZE];
      return step?.number === first + index ? step : undefined;
    });
    if (!steps.some(Boolean)) return undefined;
    return {
      step: toDuration(STEP_MS),
      startedCounts: steps.map((step) => step?.started ?? 0),
      failedCounts: steps.map((step) => step?.failed ?? 0),
      maxLatenessMs: steps.map((step) => step?.maxLatenessMs ?? 0),
    };
  }

  get #currentNumber(): number {
    return Math.floor(this.realNow() / STEP_MS);
  }

  #step(queue: string, number: number): Step {
    const ring = this.#rings.get(queue) ?? [];
    const found = ring[number % RING_SIZE];
    if (found?.number === number) return found;
    const step = { number, started: 0, failed: 0, maxLatenessMs: 0 };
    ring[number % RING_SIZE] = step;
    this.#rings.set(queue, ring);
    return step;
  }
}
