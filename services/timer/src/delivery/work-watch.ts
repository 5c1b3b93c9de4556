import { MAX_BATCH_ITEMS } from "@belfry/protocol";

/** A queue that is watched anew gets a call of its own, until there are so many that all are gathered into one. */
const MAX_CALLS = 8;

/** A partition that can be asked when it has something to deliver. */
export interface Watchable {
  /** Resolves with those of the queues that have. */
  hasWork(queues: readonly string[], signal: AbortSignal): Promise<readonly string[]>;
  /** False while a replica of release 1 may own it. */
  takesManyQueues(): boolean;
}

interface WatchCall {
  readonly queues: readonly string[];
  readonly ending: AbortController;
}

/** Watches a partition's queues with a few calls. A stream may have 1,000 queues in each of 64 partitions. */
export class WorkWatch {
  readonly #calls = new Set<WatchCall>();
  readonly #callOf = new Map<string, WatchCall>();
  /** Those that are in no call yet. */
  readonly #unasked = new Set<string>();
  #willAsk = false;

  /** A queue is no longer watched once `onWork` has been told of it. */
  constructor(
    private readonly partition: Watchable,
    private readonly onWork: (queue: string) => void,
    private readonly onError: (error: unknown) => void,
    private readonly pace: () => Promise<void>,
  ) {}

  add(queue: string): void {
    if (this.#callOf.has(queue)) return;
    this.#unasked.add(queue);
    if (!this.#willAsk) void this.#ask();
  }

  delete(queue: string): void {
    const call = this.#callOf.get(queue);
    if (call) this.#takeBack(call);
    this.#unasked.delete(queue);
  }

  close(): void {
    for (const { ending } of this.#calls) ending.abort();
    for (const held of [this.#calls, this.#callOf, this.#unasked]) held.clear();
  }

  async #ask(): Promise<void> {
    this.#willAsk = true;
    await this.pace();
    const size = this.partition.takesManyQueues() ? MAX_BATCH_ITEMS : 1;
    if (size > 1 && this.#calls.size >= MAX_CALLS) for (const call of this.#calls) this.#takeBack(call);
    const queues = [...this.#unasked];
    this.#unasked.clear();
    this.#willAsk = false;
    for (let at = 0; at < queues.length; at += size) void this.#call(queues.slice(at, at + size));
  }

  async #call(queues: readonly string[]): Promise<void> {
    const call = { queues, ending: new AbortController() };
    this.#calls.add(call);
    for (const queue of queues) this.#callOf.set(queue, call);
    try {
      const ready = await this.partition.hasWork(queues, call.ending.signal);
      if (!this.#calls.has(call)) return;
      this.#forget(call);
      for (const queue of ready) if (this.#unasked.delete(queue)) this.onWork(queue);
    } catch (error) {
      if (this.#calls.has(call)) this.onError(error);
    }
  }

  #takeBack(call: WatchCall): void {
    this.#forget(call);
    call.ending.abort();
  }

  /** Its queues are to be asked for again. */
  #forget(call: WatchCall): void {
    this.#calls.delete(call);
    for (const queue of call.queues) {
      this.#callOf.delete(queue);
      this.add(queue);
    }
  }
}
