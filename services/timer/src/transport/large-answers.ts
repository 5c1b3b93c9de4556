import type { EventEmitter } from "node:events";
import { steadyClock } from "@belfry/clock";
import { BelfryError, Code } from "@belfry/protocol";
import { thread } from "../sharing/thread-share.js";

/** Smaller ones are bounded well enough by the number of calls. */
const LARGE_BYTES = 64 * 1024;
/** From here on, a caller gets no further large answer while it has yet to read this much. */
const MAX_UNREAD_BYTES = 128 * 1024 * 1024;
const UNREAD_BYTES_A_CALLER = 8 * 1024 * 1024;
/** Each refused answer has been encoded in vain. So the retries are spread out, as if they were read at this rate. */
const RETRY_BYTES_A_MS = 100_000;
const [MIN_RETRY_MS, MAX_RETRY_MS] = [250, 30_000];

const unread = new Map<string, number>();
let unreadBytes = 0;
let lastRetryMs = 0;

/** One commit can end thousands of calls at once. So each encodes its answer in a slice that has time left. */
export function inTurn<T>(request: object, encode: () => T): T | Promise<T> {
  const pace = thread.paceOf("namespace" in request ? `${request.namespace}` : "");
  return pace.isSpent(steadyClock.now()) ? pace.giveWay().then(encode) : encode();
}

/** Counts an answer until its call is over, which grpc-js tells by "cancelled" however it ended; or refuses it. */
export function holdAnswer(bytes: number, callerOf: () => string, source: EventEmitter): void {
  if (bytes < LARGE_BYTES) return;
  const caller = callerOf();
  if (unreadBytes >= MAX_UNREAD_BYTES && (unread.get(caller) ?? 0) >= UNREAD_BYTES_A_CALLER) {
    const message =
      "The server holds too many large answers that this connection has yet to read. Send the request again, with the same request_id if it has one.";
    throw new BelfryError({
      code: Code.RESOURCE_EXHAUSTED,
      reason: "ANSWERS_UNREAD",
      message,
      retryDelayMs: nextRetryInMs(bytes),
    });
  }
  const add = (change: number): void => {
    const own = (unread.get(caller) ?? 0) + change;
    unreadBytes += change;
    if (own > 0) unread.set(caller, own);
    else unread.delete(caller);
  };
  add(bytes);
  source.once("cancelled", () => add(-bytes));
}

function nextRetryInMs(bytes: number): number {
  const nowMs = steadyClock.now();
  const delayMs = Math.max(MIN_RETRY_MS, lastRetryMs - nowMs + bytes / RETRY_BYTES_A_MS);
  if (delayMs > MAX_RETRY_MS) return Math.ceil(MAX_RETRY_MS * Math.random());
  lastRetryMs = nowMs + delayMs;
  return Math.ceil(delayMs);
}
