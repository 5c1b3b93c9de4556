import { steadyClock } from "@belfry/clock";
import { BelfryError, Code, MAX_BATCH_ITEMS, MAX_REQUEST_BYTES, type Refusal } from "@belfry/protocol";
import { errorOf } from "@belfry/protocol/grpc";
import { backoffMs, isTransient } from "./backoff.js";
import { type Connection, TRY_TIMEOUT_MS } from "./connection.js";
import type { Sender, Write } from "./write.js";

/** Enough to keep a commit and the network busy together. More would only make the batches smaller. */
const MAX_BATCHES_IN_FLIGHT = 4;
const MAX_BATCH_BYTES = MAX_REQUEST_BYTES / MAX_BATCHES_IN_FLIGHT;

interface ItemResult {
  readonly error?: Refusal | undefined;
}

/** An RPC that takes many items and answers for each, in order. */
export interface BatchRpc<Item, Result extends ItemResult, Answer> {
  /** One try. */
  send(items: Item[], timeoutMs: number): Promise<{ readonly results: readonly Result[] }>;
  answerOf(result: Result, item: Item): Answer;
}

/**
 * Merges concurrent calls into batch RPCs. A batch holds what was asked in one turn of the event loop, or while
 * all lanes were busy, so a lone call never waits. Items must be safe to resend.
 */
export class Batcher<Item, Result extends ItemResult, Answer> implements Sender<Item, Answer> {
  readonly #connection: Connection;
  readonly #rpc: BatchRpc<Item, Result, Answer>;
  readonly #waiting: Write<Item, Answer>[] = [];
  #inFlight = 0;
  #flushPlanned = false;

  constructor(connection: Connection, rpc: BatchRpc<Item, Result, Answer>) {
    this.#connection = connection;
    this.#rpc = rpc;
  }

  /** Rejects the write with the item's own error, if it has one. */
  send(write: Write<Item, Answer>): void {
    this.#waiting.push(write);
    this.#planFlush();
  }

  /** Unlike a microtask, the next tick lets all the callers that one answer woke ask again first. */
  #planFlush(): void {
    if (this.#flushPlanned) return;
    this.#flushPlanned = true;
    process.nextTick(() => {
      this.#flushPlanned = false;
      while (this.#waiting.length > 0 && this.#inFlight < MAX_BATCHES_IN_FLIGHT) void this.#run(this.#take());
    });
  }

  #take(): Write<Item, Answer>[] {
    let count = 0;
    let bytes = 0;
    for (const { order } of this.#waiting) {
      bytes += order.bytes;
      if (count === MAX_BATCH_ITEMS || (count > 0 && bytes > MAX_BATCH_BYTES)) break;
      count++;
    }
    return this.#waiting.splice(0, count);
  }

  /** A batch keeps its lane while it backs off, so an outage costs a few tries however many calls wait. */
  async #run(batch: Write<Item, Answer>[]): Promise<void> {
    this.#inFlight++;
    let calls = this.#stillWanted(batch, 0);
    for (let failures = 1; calls.length > 0; failures++) {
      calls = await this.#try(calls);
      const delayMs = backoffMs(failures, calls[0]?.error);
      calls = this.#stillWanted(calls, delayMs);
      if (calls.length === 0) break;
      await steadyClock.sleep(delayMs);
      calls = this.#stillWanted(calls, 0);
    }
    this.#inFlight--;
    this.#planFlush();
  }

  /** Rejects the calls that were aborted, or whose time will be up after the delay. */
  #stillWanted(calls: Write<Item, Answer>[], delayMs: number): Write<Item, Answer>[] {
    const thenMs = steadyClock.now() + delayMs;
    return calls.filter((call) => {
      const { signal } = call.order;
      if (signal?.aborted) call.reject(signal.reason);
      else if (thenMs >= call.deadlineMs) call.reject(this.#connection.gaveUp(call.error));
      else return true;
      return false;
    });
  }

  /** Settles what it can, and returns the calls to try again. */
  async #try(calls: Write<Item, Answer>[]): Promise<Write<Item, Answer>[]> {
    const again: Write<Item, Answer>[] = [];
    const fail = (call: Write<Item, Answer>, error: BelfryError): void => {
      call.error = error;
      if (isTransient(error)) again.push(call);
      else call.reject(error);
    };
    try {
      const deadlineMs = calls.reduce((firstMs, call) => Math.min(firstMs, call.deadlineMs), Infinity);
      const { results } = await this.#rpc.send(
        calls.map(({ order }) => order.request),
        Math.min(TRY_TIMEOUT_MS, steadyClock.until(deadlineMs)),
      );
      calls.forEach((call, index) => {
        const result = results[index];
        if (result && !result.error) call.resolve(this.#rpc.answerOf(result, call.order.request));
        else fail(call, new BelfryError(result?.error ?? UNANSWERED));
      });
    } catch (cause) {
      const error = errorOf(cause);
      for (const call of calls) fail(call, error);
    }
    return again;
  }
}

const UNANSWERED: Refusal = {
  code: Code.INTERNAL,
  reason: "ITEM_UNANSWERED",
  message: "The server left this item out of its answer, so it may not be stored. Send it again.",
};
