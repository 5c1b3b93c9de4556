import { setMaxListeners } from "node:events";
import { steadyClock } from "@belfry/clock";
import { type Watchable, WorkWatch } from "./work-watch.js";

/** What lending needs of a worker's subscription to one partition. */
export interface Borrower extends Watchable {
  /** Resolves when the change is committed, and all that was delivered before it has arrived. */
  setCredit(queue: string, count: number): Promise<void>;
  /** The queue of each of these attempts. */
  queuesOf(tokens: string[], signal: AbortSignal): Promise<readonly string[]>;
}

/** One queue's credit. */
interface Lending {
  readonly count: number;
  outCount: number;
  readonly ending: AbortController;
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
  readonly #lending = new Map<string, Lending>();
  /** Each says whether it is done. They are asked after every change, the oldest first. */
  readonly #waits = new Set<() => boolean>();
  /** One for each partition. */
  readonly #watches: readonly WorkWatch[];
  #isClosed = false;

  constructor(
    private readonly borrowers: readonly Borrower[],
    private readonly onError: (error: unknown) => void,
    pace: () => Promise<void>,
  ) {
    this.#watches = borrowers.map((borrower, index) => {
      const hasWork: Watchable["hasWork"] = async (queues, signal) => {
        await this.#identifyReclaimed(index, signal);
        return borrower.hasWork(queues, signal);
      };
      return new WorkWatch({ ...borrower, hasWork }, (queue) => this.#onWork(index, queue), onError, pace);
    });
  }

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
    const before = this.#lending.get(queue);
    before?.ending.abort();
    this.#lending.delete(queue);
    if (count === 0 || this.#isClosed) {
      if (before) for (const watch of this.#watches) watch.delete(queue);
      return;
    }
    const ending = new AbortController();
    setMaxListeners(0, ending.signal);
    this.#lending.set(queue, { count, outCount: 0, ending });
    for (const watch of this.#watches) watch.add(queue);
  }

  close(): void {
    this.#isClosed = true;
    for (const watch of this.#watches) watch.close();
    for (const { ending } of this.#lending.values()) ending.abort();
  }

  #onWork(index: number, queue: string): void {
    const lending = this.#lending.get(queue);
    if (lending)
      this.#lendOnce(index, queue, lending).catch(
        (error: unknown) => lending.ending.signal.aborted || this.onError(error),
      );
  }

  async #lendOnce(index: number, queue: string, lending: Lending): Promise<void> {
    const { signal } = lending.ending;
    const isIdle = (): boolean => this.#tokensOf(index, queue).length === 0;
    const borrow = (): boolean => {
      const isFree =
        this.#runningOn(queue).size + this.#runningOn(UNKNOWN_QUEUE).size + lending.outCount < lending.count;
      if (isFree) lending.outCount++;
      return isFree;
    };
    // Only after a reclaim, or a change of the credit, does it still run one.
    if (!isIdle()) await this.#until(isIdle, signal);
    await this.#until(borrow, signal);
    for (const count of [1, 0]) {
      signal.throwIfAborted();
      await this.borrowers[index]?.setCredit(queue, count);
    }
    lending.outCount--;
    this.#changed();
    if (isIdle()) await steadyClock.sleep(UNUSED_PAUSE_MS, { signal });
    await this.#until(isIdle, signal);
    signal.throwIfAborted();
    this.#watches[index]?.add(queue);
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
