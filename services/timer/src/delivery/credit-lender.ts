import { setMaxListeners } from "node:events";
import { steadyClock } from "@belfry/clock";

/** What lending needs of a worker's subscription to one partition. */
export interface Borrower {
  /** Resolves when the partition has something to deliver. */
  hasWork(queue: string, signal: AbortSignal): Promise<unknown>;
  /** Resolves when the change is committed, and all that was delivered before it has arrived. */
  setCredit(queue: string, count: number): Promise<void>;
  /** The queue of each of these attempts. */
  queuesOf(tokens: string[], signal: AbortSignal): Promise<readonly string[]>;
}

/** A reclaimed attempt counts against every queue until its partition has said which is its own. */
const UNKNOWN_QUEUE = "";
/** The pause after a loan that was not used, as when the worker is behind with its reading. */
const UNUSED_PAUSE_MS = 25;

/**
 * Lends out a worker's credits that are too small to split between the partitions. A partition that has work queues
 * for one, uses it once and gives it back, so all are served in turn and none is polled.
 */
export class CreditLender {
  /** For each queue, the partition of each running attempt by its token. */
  readonly #running = new Map<string, Map<string, number>>();
  readonly #queueOfToken = new Map<string, string>();
  readonly #lending = new Map<string, AbortController>();
  /** Each says whether it is done. They are asked after every change, the oldest first. */
  readonly #waits = new Set<() => boolean>();
  #started: Promise<void> = Promise.resolve();

  constructor(
    private readonly borrowers: readonly Borrower[],
    private readonly onError: (error: unknown) => void,
    /** Awaited before each partition is first asked, since there may be 64 for each of 1,000 queues. */
    private readonly pace: () => Promise<void>,
  ) {}

  /** Without a queue for an attempt that the worker has reclaimed. */
  started(token: string, index: number, queue = UNKNOWN_QUEUE): void {
    this.#queueOfToken.set(token, queue);
    this.#runningOn(queue).set(token, index);
  }

  ended(token: string): void {
    this.#forget(token);
    this.#changed();
  }

  /** Replaces a queue's credit. Zero ends its lending. */
  lend(queue: string, count: number): void {
    this.#lending.get(queue)?.abort();
    this.#lending.delete(queue);
    if (count === 0) return;
    const lending = new AbortController();
    const { signal } = lending;
    setMaxListeners(0, signal);
    this.#lending.set(queue, lending);
    const loans = { count, outCount: 0 };
    const fail = (error: unknown): unknown => signal.aborted || this.onError(error);
    this.#started = this.#started.then(async () => {
      for (const index of this.borrowers.keys()) {
        await this.pace();
        if (!signal.aborted) this.#serve(index, queue, loans, signal).catch(fail);
      }
    });
  }

  close(): void {
    for (const lending of this.#lending.values()) lending.abort();
  }

  async #serve(
    index: number,
    queue: string,
    loans: { count: number; outCount: number },
    signal: AbortSignal,
  ): Promise<void> {
    const borrower = this.borrowers[index] as Borrower;
    const isIdle = (): boolean => this.#tokensOf(index, queue).length === 0;
    const borrow = (): boolean => {
      const isFree =
        this.#runningOn(queue).size + this.#runningOn(UNKNOWN_QUEUE).size + loans.outCount < loans.count;
      if (isFree) loans.outCount++;
      return isFree;
    };
    await this.#identifyReclaimed(index, signal);
    for (;;) {
      await this.#until(isIdle, signal);
      signal.throwIfAborted();
      await borrower.hasWork(queue, signal);
      await this.#until(borrow, signal);
      for (const count of [1, 0]) {
        signal.throwIfAborted();
        await borrower.setCredit(queue, count);
      }
      loans.outCount--;
      this.#changed();
      if (isIdle()) await steadyClock.sleep(UNUSED_PAUSE_MS, { signal });
    }
  }

  async #identifyReclaimed(index: number, signal: AbortSignal): Promise<void> {
    const tokens = this.#tokensOf(index, UNKNOWN_QUEUE);
    if (tokens.length === 0) return;
    const queues = (await this.borrowers[index]?.queuesOf(tokens, signal)) ?? [];
    for (const [at, token] of tokens.entries())
      if (this.#forget(token) && queues[at]) this.started(token, index, queues[at]);
    this.#changed();
  }

  #until(holds: () => boolean, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wait = (): boolean => {
        if (!signal.aborted && !holds()) return false;
        resolve();
        return true;
      };
      if (!wait()) this.#waits.add(wait);
    });
  }

  #changed(): void {
    for (const wait of this.#waits) if (wait()) this.#waits.delete(wait);
  }

  #forget(token: string): boolean {
    this.#running.get(this.#queueOfToken.get(token) ?? UNKNOWN_QUEUE)?.delete(token);
    return this.#queueOfToken.delete(token);
  }

  #tokensOf(index: number, queue: string): string[] {
    return [...this.#runningOn(queue)].flatMap(([token, owner]) => (owner === index ? token : []));
  }

  #runningOn(queue: string): Map<string, number> {
    const running = this.#running.get(queue) ?? new Map<string, number>();
    this.#running.set(queue, running);
    return running;
  }
}
