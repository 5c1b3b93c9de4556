import { accept, answer, type Context, type Decision } from "./decision.js";
import { cancelFiring } from "./firings/cancel-firings.js";
import { startAttempt } from "./firings/start-attempt.js";
import { timeOutFiring } from "./firings/time-out-firing.js";
import { nodeId } from "./pipelines/node-id.js";
import { isBeingStopped, ringNode } from "./pipelines/node-rules.js";
import { required } from "./required.js";
import type { Key, State } from "./state.js";
import { fireTimer } from "./timers/fire-timer.js";
import { resolveOverlap } from "./timers/resolve-overlap.js";
import { mayFire } from "./timers/timer-subject.js";
import { withExecution } from "./timers/use-target.js";

/**
 * The subject at the head of a queue is due, the queue is open and a worker has credit.
 * Answers with the firing whose attempt starts, if one does.
 */
export function takeFromQueue(
  state: State,
  key: Key,
  worker: string,
  context: Context,
): Decision<string | undefined> {
  if (key.kind === "firing") {
    const firing = required(state.get("firing", key.id), "a waiting firing");
    if (firing.nodePath && isBeingStopped(state, nodeId(firing.generation, firing.nodePath), context))
      return answer(undefined, ...cancelFiring(state, firing, context));
    return answer(firing.id, ...startAttempt(state, firing, worker, context));
  }
  const timer = required(state.get("timer", key.id), "a waiting timer");
  const event = fireTimer(timer, context);
  if (!event.firingId) return answer(undefined, event);
  const firing = {
    id: event.firingId,
    timerId: timer.id,
    work: timer.work,
    nodePath: "",
    attempt: 1,
    generation: 0,
  };
  return answer(firing.id, event, ...startAttempt(state, firing, worker, context));
}

/** A subject's alarm is due. The decision must move or clear the alarm. */
export function ringAlarm(state: State, key: Key, context: Context): Decision {
  switch (key.kind) {
    case "timer": {
      const timer = required(state.get("timer", key.id), "a timer with an alarm");
      return mayFire(timer)
        ? accept(...withExecution(state, timer, fireTimer(timer, context), context))
        : resolveOverlap(state, timer, context);
    }
    case "node":
      return ringNode(state, key.id, context);
    case "firing":
      return timeOutFiring(state, required(state.get("firing", key.id), "a firing with an alarm"), context);
    default:
      return accept();
  }
}
