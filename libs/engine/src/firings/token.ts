import { FiringState } from "@belfry/protocol";
import { base36 } from "../base36.js";
import type { Context } from "../decision.js";
import type { Firing, State } from "../state.js";

/** A firing takes its id from the number of an event, which no other firing does. */
export function firingIdAt(firingPrefix: string, sequence: number): string {
  // Unlike +, a join gives one flat string, which is quicker to hash and to encode.
  return [firingPrefix, base36(sequence)].join("");
}

/** Names a firing's latest delivery, so that a report on an earlier one settles nothing. */
export function tokenOf(firing: Firing): string {
  return [firing.id, firing.deliveryCount].join("#");
}

export function firingIdOfToken(token: string): string {
  return token.slice(0, Math.max(0, token.lastIndexOf("#")));
}

/** The firing whose running attempt has this token. Undefined if the token is stale or made up. */
export function runningFiring(state: State, token: string): Firing | undefined {
  const firing = state.getIfLoaded("firing", firingIdOfToken(token));
  return firing?.state === FiringState.RUNNING &&
    token.slice(firing.id.length + 1) === `${firing.deliveryCount}`
    ? firing
    : undefined;
}

/**
 * The firing that a delivery was for, if that was given up as lost and its result would still count: the attempt
 * has not ended in any other way since.
 */
export function firingOfLostDelivery(
  state: State,
  token: string,
  { firingPrefix }: Pick<Context, "firingPrefix">,
): Firing | undefined {
  const id = firingIdOfToken(token);
  const firing = mayBeFiringId(id, firingPrefix) ? state.get("firing", id) : undefined;
  if (!firing || firing.state === FiringState.DEAD) return undefined;
  return firing.lostDeliveries.some((number) => token === `${id}#${number}`) ? firing : undefined;
}

/** A token is whatever a worker sends, and only one of this form is worth a look in Postgres. */
export function mayBeFiringId(id: string, firingPrefix: string): boolean {
  return id.startsWith(firingPrefix) && /^[0-9a-z]{1,11}$/.test(id.slice(firingPrefix.length));
}
