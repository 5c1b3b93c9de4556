import { appended } from "../appended.js";
import type { Context } from "../decision.js";
import { type Event, firingEvent } from "../event.js";
import { admitToQueue } from "../queues/queue-gate.js";
import type { State } from "../state.js";

/** Hands a firing to a worker, and charges its queue's controls for it. */
export function startAttempt(
  state: State,
  firing: Parameters<typeof firingEvent>[0],
  worker: string,
  context: Context,
): Event[] {
  const started = firingEvent(firing, { case: "attemptStarted", value: { worker } });
  return appended(admitToQueue(state, started.queue, firing.id, context), started);
}
