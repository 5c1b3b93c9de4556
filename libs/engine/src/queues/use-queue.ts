import { Code, EventType, MAX_QUEUES } from "@belfry/protocol";
import { answer, type Decision, reject } from "../decision.js";
import { type Event, partitionEvent } from "../event.js";
import type { Queue, State } from "../state.js";
import { isDisposable, queueDeleted } from "./delete-queue.js";

/** Answers with the queue, which exists from its first use. At the limit, one that is not in use makes way. */
export function useQueue(state: State, name: string): Decision<Queue> {
  const existing = state.get("queue", name);
  if (existing) return answer(existing);
  const queues = state.queues();
  const isFull = queues.length >= MAX_QUEUES;
  const spare = isFull ? queues.find((queue) => isDisposable(state, queue)) : undefined;
  if (isFull && !spare) {
    return reject({
      code: Code.RESOURCE_EXHAUSTED,
      reason: "TOO_MANY_QUEUES",
      message: `queue: ${JSON.stringify(name)} is new, and the partition has its limit of ${MAX_QUEUES} queues in use. A queue names a handler; tell customers apart by id or label.`,
    });
  }
  const queue = {
    id: name,
    paused: false,
    concurrencyLimit: 0,
    bucket: undefined,
    breaker: undefined,
    origin: 0,
  };
  return answer(
    queue,
    ...(spare ? [queueDeleted(spare.id)] : []),
    queueChanged(EventType.QUEUE_CREATED, queue),
  );
}

export function queueChanged(type: EventType, queue: Queue): Event {
  return partitionEvent({ case: "queueChanged", value: { type, queue } }, queue.id);
}
