import { hash } from "node:crypto";
import {
  accept,
  type Context,
  changeRequest,
  type Decision,
  type Key,
  type Request,
  type RequestName,
  type State,
} from "@belfry/engine";
import type { Partition } from "../partition/partition.js";
import { readOptionalId } from "./read/read-text.js";

/** `asked` is all that tells the request from another, in a fixed order. */
export function nameOfRequest(rpc: string, requestId: string, ...asked: unknown[]): RequestName {
  return {
    id: readOptionalId("request_id", requestId),
    digest: hash("sha256", JSON.stringify([rpc, asked])).slice(0, 16),
  };
}

export function needsOf({ id }: RequestName): Key[] {
  return id ? [{ kind: "request", id }] : [];
}

/**
 * Runs a change to all that matched when the request first came, and counts them. `walk` is not run for a request
 * that has finished, and goes on with one that broke off. It decides with `decideMatch`, and gives its own count.
 */
export async function changeAllOnce(
  partition: Partition,
  name: RequestName,
  walk: (request: Request) => Promise<number>,
): Promise<number> {
  const change = (to: Partial<Request>): Promise<Request> =>
    partition.decide((state, context) => changeRequest(state, name, context, () => to), needsOf(name));
  const begun = await change({});
  if (begun.isDone) return begun.count;
  await partition.flush();
  const count = await walk(begun);
  return name.id ? (await change({ isDone: true })).count : count;
}

/** Adds the note that a request is done to the decision that does it. */
export function noteDone(
  state: State,
  name: RequestName,
  context: Context,
  decision: Decision,
  count = 0,
): Decision {
  if (decision.kind === "rejected") return decision;
  const noted = changeRequest(state, name, context, () => ({ isDone: true, count }));
  return noted.kind === "rejected" ? noted : accept(...decision.events, ...noted.events);
}
