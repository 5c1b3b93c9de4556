import type { AttemptEnded, Plain } from "@belfry/protocol";
import { EventType, MAX_TIME_MS } from "@belfry/protocol";
import { accept, type Context, type Decision } from "../decision.js";
import { type Event, firingEvent } from "../event.js";
import { reportToQueue } from "../queues/queue-gate.js";
import type { Firing, State } from "../state.js";
import { DEFAULT_RETRY, retryDelayMs, workOf } from "../work.js";
import { firingOfLostDelivery, runningFiring } from "./token.js";

/** A lost delivery spends no attempt, but a firing that keeps killing its workers must stop somewhere. */
export const MAX_LOST_DELIVERIES = 20;

export interface Failure {
  readonly error: string;
  readonly permanent: boolean;
  /** In place of the retry policy's delay. */
  readonly delayMs?: number | undefined;
}

export type Ending =
  | { readonly kind: "succeeded"; readonly value: Uint8Array }
  | ({ readonly kind: "failed" } & Failure)
  | { readonly kind: "snoozed"; readonly delayMs: number }
  | { readonly kind: "released" }
  | { readonly kind: "lost" };

/** A stale or repeated result is ignored. One from a delivery that was given up as lost counts, if it is the first. */
export function endAttempt(state: State, token: string, ending: Ending, context: Context): Decision {
  const running = runningFiring(state, token);
  const isOutcome = ending.kind !== "released" && ending.kind !== "lost";
  const firing = running ?? (isOutcome ? firingOfLostDelivery(state, token, context) : undefined);
  if (!firing) return accept();
  const isLate = !running;
  switch (ending.kind) {
    case "succeeded":
      return accept(
        firingEvent(firing, { case: "attemptSucceeded", value: { value: ending.value, isLate } }),
        ...reportToQueue(state, firing, "success", context),
      );
    case "failed":
      return failAttempt(state, firing, EventType.ATTEMPT_FAILED, { ...ending, isLate }, context);
    case "snoozed": {
      const dueMs = after(ending.delayMs, context);
      return accept(...putBack(state, firing, { type: EventType.ATTEMPT_SNOOZED, dueMs, isLate }, context));
    }
    case "released": {
      const [dueMs, lostDeliveries] = [keptPlace(firing, context), firing.lostDeliveries];
      return accept(
        ...putBack(state, firing, { type: EventType.ATTEMPT_RELEASED, dueMs, lostDeliveries }, context),
      );
    }
    case "lost": {
      const type = EventType.ATTEMPT_LOST;
      if (firing.lostCount + 1 < MAX_LOST_DELIVERIES) {
        const lostDeliveries = [...firing.lostDeliveries, firing.deliveryCount];
        return accept(
          ...putBack(state, firing, { type, dueMs: keptPlace(firing, context), lostDeliveries }, context),
        );
      }
      const error = `its worker vanished ${MAX_LOST_DELIVERIES} times without sending a result`;
      return giveUp(firing, error, putBack(state, firing, { type }, context));
    }
  }
}

/** Spends the running attempt, and arms the next if the policy allows one. */
export function failAttempt(
  state: State,
  firing: Firing,
  type: EventType,
  failure: Failure & { readonly isLate?: boolean },
  context: Context,
): Decision {
  const retry = workOf(firing).retry ?? DEFAULT_RETRY;
  const isLast = failure.permanent || firing.attempt >= retry.maxAttempts;
  const dueMs = isLast
    ? undefined
    : after(failure.delayMs ?? retryDelayMs(retry, firing.attempt, context.random()), context);
  const events = [
    firingEvent(firing, {
      case: "attemptEnded",
      value: { type, error: failure.error, dueMs, lostDeliveries: [], isLate: failure.isLate ?? false },
    }),
    ...reportToQueue(state, firing, "failure", context),
  ];
  return isLast
    ? giveUp(firing, failure.error, events, type === EventType.ATTEMPT_TIMED_OUT)
    : accept(...events);
}

/** The firing will get no more attempts. `before` are the events that lead up to that. */
export function giveUp(firing: Firing, error: string, before: readonly Event[], timedOut = false): Decision {
  return accept(...before, firingEvent(firing, { case: "firingDied", value: { error, timedOut } }));
}

/** Notes a sign of life from an attempt, which restarts its heartbeat timeout. */
export function recordHeartbeat(state: State, token: string, progress: Uint8Array | undefined): Decision {
  const firing = runningFiring(state, token);
  return firing ? accept(firingEvent(firing, { case: "attemptProgressed", value: { progress } })) : accept();
}

function putBack(
  state: State,
  firing: Firing,
  ended: Partial<Plain<AttemptEnded>> & { readonly type: EventType },
  context: Context,
): Event[] {
  return [
    firingEvent(firing, {
      case: "attemptEnded",
      value: { error: "", lostDeliveries: [], isLate: false, ...ended },
    }),
    ...reportToQueue(state, firing, "none", context),
  ];
}

/** A firing that was never run goes back to its place in the queue, not to the end. */
function keptPlace(firing: Firing, context: Context): number {
  return Math.min(firing.dueMs, context.nowMs);
}

function after(delayMs: number, context: Context): number {
  return Math.min(context.nowMs + delayMs, MAX_TIME_MS);
}
