import { steadyClock } from "@belfry/clock";
import { BelfryError, ChurnMap, Code } from "@belfry/protocol";
import type { CallOptions } from "./call-options.js";
import { type Caller, type Sender, Write, type WriteOrder } from "./write.js";

export const MAX_PENDING_WRITES = 200_000;
export const MAX_PENDING_BYTES = 256 * 1024 * 1024;

const ALONE: Sender<() => Promise<unknown>, unknown> = {
  send: (write) =>
    void write.order.request().then(
      (answer) => write.resolve(answer),
      (error: unknown) => write.reject(error),
    ),
};

/**
 * Bounds a client's unanswered writes, and runs those with the same key one after another. Were they sent
 * together, a retry could put an earlier one after a later one.
 */
export class WriteQueue {
  readonly #timeoutMs: number;
  readonly #lastByKey = new ChurnMap<string, Write>();
  #count = 0;
  #bytes = 0;

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  /** Throws, without a word to the caller, if the write is aborted already or there is no room for it. */
  add<Request, Answer>(order: WriteOrder<Request, Answer>, caller: Caller<Answer>): void {
    const { key, bytes, sender } = order;
    order.signal?.throwIfAborted();
    if (this.#count >= MAX_PENDING_WRITES || this.#bytes + bytes > MAX_PENDING_BYTES) throw this.#full();
    this.#count++;
    this.#bytes += bytes;

    const write = new Write(order, caller, steadyClock.now() + this.#timeoutMs, this.#onEnd);
    const previous = this.#lastByKey.get(key);
    this.#lastByKey.set(key, write);
    if (previous) previous.afterEnd(() => sender.send(write));
    else sender.send(write);
  }

  answerOf<Request, Answer>(order: WriteOrder<Request, Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => this.add(order, { resolve, reject }));
  }

  /** For a write that is a call of its own. */
  run<T>(
    key: string,
    bytes: number,
    options: CallOptions | undefined,
    request: () => Promise<T>,
  ): Promise<T> {
    return this.answerOf({
      key,
      bytes,
      request,
      sender: ALONE as Sender<typeof request, T>,
      signal: options?.signal,
    });
  }

  /** Resolves when the writes made so far have been answered or given up. */
  async drained(): Promise<void> {
    await Promise.all(
      Array.from(this.#lastByKey.values(), (write) => new Promise<void>((done) => write.afterEnd(done))),
    );
  }

  readonly #onEnd = (write: Write): void => {
    const { key, bytes } = write.order;
    this.#count--;
    this.#bytes -= bytes;
    if (this.#lastByKey.get(key) === write) this.#lastByKey.delete(key);
  };

  #full(): BelfryError {
    return new BelfryError({
      code: Code.RESOURCE_EXHAUSTED,
      reason: "CLIENT_QUEUE_FULL",
      message: `This client has ${this.#count} unanswered writes of ${this.#bytes} bytes, and the limits are ${MAX_PENDING_WRITES} and ${MAX_PENDING_BYTES}. Await some before making more, or use scheduleMany.`,
    });
  }
}
