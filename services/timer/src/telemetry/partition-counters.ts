import { stateOfOutcome } from "@belfry/engine";
import { EventType, ExecutionState } from "@belfry/protocol";
import type { Applied } from "../partition/partition-options.js";
import { Histogram } from "./histogram.js";

const OUTCOMES = new Map<EventType, keyof QueueCounters["attempts"]>([
  [EventType.ATTEMPT_FAILED, "failed"],
  [EventType.ATTEMPT_TIMED_OUT, "timed_out"],
  [EventType.ATTEMPT_SNOOZED, "snoozed"],
  [EventType.ATTEMPT_RELEASED, "released"],
  [EventType.ATTEMPT_LOST, "lost"],
]);
const BREAKER_STATES = new Map<EventType, keyof QueueCounters["breakerChanges"]>([
  [EventType.BREAKER_OPENED, "open"],
  [EventType.BREAKER_HALF_OPENED, "half_open"],
  [EventType.BREAKER_CLOSED, "closed"],
]);

/** Every count starts at zero, so that Prometheus sees its first increase. */
export class QueueCounters {
  scheduledCount = 0;
  deadLetterCount = 0;
  readonly lateness = new Histogram();
  readonly attempts = { succeeded: 0, failed: 0, timed_out: 0, snoozed: 0, released: 0, lost: 0 };
  readonly breakerChanges = { open: 0, half_open: 0, closed: 0 };
}

/** What has happened in a partition since it was opened. */
export class PartitionCounters {
  readonly commits = new Histogram();
  /** Timers that start pipelines, and the breakers in pipelines, count under the empty name. */
  readonly queues = new Map<string, QueueCounters>();
  readonly executions = { succeeded: 0, failed: 0, cancelled: 0 };

  observe({ event, firing }: Applied, nowMs: number): void {
    const { change, queue } = event;
    switch (change.case) {
      case "timerScheduled":
        this.#of(queue).scheduledCount++;
        break;
      case "attemptStarted":
        if (firing?.deliveryCount === 0) this.#of(queue).lateness.observe(Math.max(0, nowMs - firing.dueMs));
        break;
      case "attemptSucceeded":
        this.#of(queue).attempts.succeeded++;
        break;
      case "attemptEnded":
        this.#of(queue).attempts[OUTCOMES.get(change.value.type) ?? "failed"]++;
        break;
      case "firingDied":
        if (!event.nodePath) this.#of(queue).deadLetterCount++;
        break;
      case "queueChanged":
      case "gateChanged": {
        const state = BREAKER_STATES.get(change.value.type);
        if (state) this.#of(queue).breakerChanges[state]++;
        break;
      }
      case "queueDeleted":
        this.queues.delete(queue);
        break;
      case "executionFinished": {
        const state = stateOfOutcome(change.value);
        this.executions[
          state === ExecutionState.SUCCEEDED
            ? "succeeded"
            : state === ExecutionState.FAILED
              ? "failed"
              : "cancelled"
        ]++;
        break;
      }
    }
  }

  #of(queue: string): QueueCounters {
    let counters = this.queues.get(queue);
    if (!counters) {
      counters = new QueueCounters();
      this.queues.set(queue, counters);
    }
    return counters;
  }
}
