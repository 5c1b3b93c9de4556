import { FiringState } from "@belfry/protocol";
import { accept, answer, type Context, type Decision } from "../decision.js";
import { firingEvent } from "../event.js";
import type { State } from "../state.js";
import { firingOfLostDelivery, runningFiring, tokenOf } from "./token.js";

/** Notes from when an attempt has had no worker, so that the next owner does not count its grace anew. */
export function orphanAttempt(state: State, token: string, realMs: number): Decision {
  const firing = runningFiring(state, token);
  if (!firing || firing.orphanedMs !== undefined) return accept();
  return accept(firingEvent(firing, { case: "attemptOrphaned", value: realMs }));
}

/**
 * A worker has come back and says that it still runs a delivery. Answers whether its result would count. One that
 * was given up as lost, and has not been delivered since, is the running attempt again.
 */
export function reclaimAttempt(state: State, token: string, context: Context): Decision<boolean> {
  const running = runningFiring(state, token);
  const firing = running ?? firingOfLostDelivery(state, token, context);
  if (!firing) return answer(false);
  const wasLost = firing.state === FiringState.WAITING && tokenOf(firing) === token;
  if (!wasLost && running?.orphanedMs === undefined) return answer(true);
  return answer(true, firingEvent(firing, { case: "attemptReclaimed", value: { wasLost } }));
}
