import { Code } from "@belfry/protocol";
import { answer, type Context, type Decision, reject } from "./decision.js";
import { type Event, partitionEvent } from "./event.js";
import { settingsOf } from "./settings/settings-of.js";
import type { Request, State } from "./state.js";
import { NO_BYTES } from "./work.js";

// A write to many subjects, or one that deletes its subject, has no record in which to keep a receipt. So it gets
// one of its own, which changes in the same decision as each subject: a repeat neither misses nor redoes a change.

/** A request as its caller names it. With an empty id nothing is kept of it. */
export interface RequestName {
  readonly id: string;
  /** Of all that it asks for. */
  readonly digest: string;
}

/** Answers with how far the request has got, which for a new one is nowhere. It notes nothing yet. */
export function findRequest(state: State, { id, digest }: RequestName, context: Context): Decision<Request> {
  const known = id ? state.get("request", id) : undefined;
  if (known && known.origin > settingsOf(state).horizon) {
    if (known.digest === digest) return answer(known);
    const message = `request_id: ${JSON.stringify(id)} was used for another request. Give each request an id of its own.`;
    return reject({ code: Code.INVALID_ARGUMENT, reason: "REQUEST_ID_REUSED", message });
  }
  const { sequence: startSequence, nowMs: startMs } = context;
  return answer({
    id,
    digest,
    startSequence,
    startMs,
    count: 0,
    decidedCount: 0,
    changed: NO_BYTES,
    isDone: false,
    origin: 0,
  });
}

/** Changes a request's record, and answers with that. */
export function changeRequest(
  state: State,
  name: RequestName,
  context: Context,
  change: (request: Request) => Partial<Request>,
): Decision<Request> {
  const found = findRequest(state, name, context);
  if (found.kind === "rejected") return found;
  const request = { ...found.answer, ...change(found.answer) };
  return answer(request, ...requestChanged(request));
}

/** Decides one subject of a request for all that match, and counts it if that changes it. */
export function decideMatch(
  state: State,
  name: RequestName,
  context: Context,
  decision: Decision<unknown>,
): Decision<boolean> {
  if (decision.kind === "rejected")
    return decision.refusal.code === Code.NOT_FOUND ? answer(false) : decision;
  if (decision.events.length === 0) return answer(false);
  const counted = changeRequest(state, name, context, ({ count }) => ({ count: count + 1 }));
  return counted.kind === "rejected" ? counted : answer(true, ...decision.events, ...counted.events);
}

/**
 * Decides the item at an index of a request's list, unless that has been done, and answers whether it was accepted
 * the first time. `decide` may reject it only as NOT_FOUND; any other refusal is passed on, and not noted.
 */
export function decideItem(
  state: State,
  name: RequestName,
  context: Context,
  index: number,
  decide: () => Decision,
): Decision<boolean> {
  const found = findRequest(state, name, context);
  if (found.kind === "rejected") return found;
  const request = found.answer;
  const [at, bit] = [index >> 3, 1 << (index & 7)];
  if (index < request.decidedCount) return answer(((request.changed[at] ?? 0) & bit) !== 0);
  const decision = decide();
  if (decision.kind === "rejected" && decision.refusal.code !== Code.NOT_FOUND) return decision;
  const changed = new Uint8Array(at + 1);
  changed.set(request.changed);
  if (decision.kind === "accepted") changed[at] = (changed[at] ?? 0) | bit;
  const noted = requestChanged({ ...request, decidedCount: index + 1, changed });
  return decision.kind === "accepted" ? answer(true, ...decision.events, ...noted) : answer(false, ...noted);
}

function requestChanged(request: Request): Event[] {
  return request.id ? [partitionEvent({ case: "requestChanged", value: request })] : [];
}
