import { Code, type Refusal } from "@belfry/protocol";
import { accept, type Decision, reject } from "../decision.js";
import { type Event, partitionEvent } from "../event.js";
import type { Queue, State } from "../state.js";

export function deleteQueue(state: State, name: string): Decision {
  if (!state.get("queue", name)) return reject(queueNotFound(name));
  const use = state.useOfQueue(name);
  if (!use) return accept(queueDeleted(name));
  const message = `queue: ${JSON.stringify(name)} has ${use}. It can be deleted once it has no live timers, unfinished firings, dead letters or workers.`;
  return reject({ code: Code.FAILED_PRECONDITION, reason: "QUEUE_IN_USE", message });
}

/** Whether nothing would be lost with it: the next use of its name makes the same queue again. */
export function isDisposable(
  state: State,
  { id, paused, concurrencyLimit, bucket, breaker }: Queue,
): boolean {
  return !paused && concurrencyLimit === 0 && !bucket && !breaker && !state.useOfQueue(id);
}

export function dropQueueIfDisposable(state: State, name: string): Decision {
  const queue = state.get("queue", name);
  return queue && isDisposable(state, queue) ? accept(queueDeleted(name)) : accept();
}

export function queueDeleted(name: string): Event {
  return partitionEvent({ case: "queueDeleted", value: {} }, name);
}

export function queueNotFound(name: string): Refusal {
  const message = `queue: there is no queue ${JSON.stringify(name)}. A queue exists while a timer, a worker or a setting names it.`;
  return { code: Code.NOT_FOUND, reason: "QUEUE_NOT_FOUND", message };
}
