import { Code, FiringState, type Refusal, TimerState } from "@belfry/protocol";
import { accept, type Decision, reject } from "../decision.js";
import { firingEvent } from "../event.js";
import { useQueue } from "../queues/use-queue.js";
import type { State } from "../state.js";
import { timerOf } from "../timers/timer-of.js";
import { MAX_OPEN_FIRINGS } from "../timers/timer-subject.js";

/**
 * Gives a dead letter a fresh set of attempts. Its timer takes it back and so learns its result,
 * unless that timer has since been cancelled, dropped or scheduled anew, or has no room for it.
 */
export function redriveDeadLetter(state: State, firingId: string): Decision {
  const firing = state.get("firing", firingId);
  if (firing?.state !== FiringState.DEAD) return reject(deadLetterNotFound(firingId));
  const timer = timerOf(state, firing.timerId);
  const rejoins =
    timer?.generation === firing.generation &&
    timer.ending !== TimerState.CANCELLED &&
    timer.open.length < MAX_OPEN_FIRINGS;
  // The timer may have been moved to another queue, and that may have gone since the timer finished.
  const used = rejoins && timer.work?.queue ? useQueue(state, timer.work.queue) : accept();
  if (used.kind === "rejected") return used;
  return accept(...used.events, firingEvent(firing, { case: "firingRedriven", value: { rejoins } }));
}

export function deleteDeadLetter(state: State, firingId: string): Decision {
  const firing = state.get("firing", firingId);
  if (firing?.state !== FiringState.DEAD) return reject(deadLetterNotFound(firingId));
  return accept(firingEvent(firing, { case: "firingDeleted", value: {} }));
}

export function deadLetterNotFound(firingId: string): Refusal {
  return {
    code: Code.NOT_FOUND,
    reason: "DEAD_LETTER_NOT_FOUND",
    message: `firing_ids: there is no dead letter ${JSON.stringify(firingId)}. It may have been redriven or deleted already. For all those of a queue, give the queue in place of ids.`,
  };
}
