import type { LogBatch, LogEvent, Plain, Receipt, Work } from "@belfry/protocol";
import type { Firing } from "./state.js";

export type Event = Plain<LogEvent>;
export type Change = Event["change"];
export type Batch = Plain<LogBatch>;

/** Where and when an event stands in the log. */
export interface Stamp {
  readonly position: number;
  readonly sequence: number;
  readonly timeMs: number;
}

export const NO_CHANGE: Change = { case: undefined };

/** An event names its queue and ids itself, because it is read long after its subject has gone. */
export function timerEvent(
  timer: { readonly id: string; readonly work?: Plain<Work> | undefined },
  change: Change,
  receipt?: Plain<Receipt>,
  firingId = "",
): Event {
  return {
    timerId: timer.id,
    firingId,
    queue: timer.work?.queue ?? "",
    executionId: timer.work?.executionId ?? "",
    pipelineId: timer.work?.pipelineId ?? "",
    nodePath: "",
    attempt: 0,
    generation: 0,
    receipt,
    change,
  };
}

export function firingEvent(
  firing: Pick<Firing, "id" | "timerId" | "work" | "nodePath" | "attempt" | "generation">,
  change: Change,
): Event {
  return {
    timerId: firing.timerId,
    firingId: firing.id,
    queue: firing.work?.queue ?? "",
    executionId: firing.work?.executionId ?? "",
    pipelineId: firing.work?.pipelineId ?? "",
    nodePath: firing.nodePath,
    attempt: firing.attempt,
    generation: firing.nodePath ? firing.generation : 0,
    receipt: undefined,
    change,
  };
}

/** An event about a queue, or about the partition as a whole. */
export function partitionEvent(change: Change, queue = ""): Event {
  return { ...timerEvent({ id: "" }, change), queue };
}

/** The time of an event, given that of the one before it in its batch. */
export function timeOfEvent(event: Event, previousMs: number): number {
  return event.change.case === "settingsChanged" ? (event.change.value.timeMs ?? previousMs) : previousMs;
}

/** The events of a stored batch, each with the stamp that it was first applied with. */
export function* stampedEvents(batch: Batch, position: number): Generator<readonly [Event, Stamp]> {
  let { firstSequence: sequence, timeMs } = batch;
  for (const event of batch.events) {
    timeMs = timeOfEvent(event, timeMs);
    yield [event, { position, sequence: sequence++, timeMs }];
  }
}

/** Whether a change only tells how an attempt's worker is doing, which is nothing to its timer or its execution. */
export function isAboutLiveness(change: Change): boolean {
  if (change.case === "attemptReclaimed") return !change.value.wasLost;
  return change.case === "attemptProgressed" || change.case === "attemptOrphaned";
}
