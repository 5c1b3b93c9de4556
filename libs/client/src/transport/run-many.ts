import { type BelfryError, MAX_BATCH_ITEMS } from "@belfry/protocol";
import { errorOf } from "@belfry/protocol/grpc";
import { isFromTransport, isTransient } from "./backoff.js";
import type { Caller } from "./write.js";

/** How much of a long list is in hand at a time. */
const WINDOW_ITEMS = 4 * MAX_BATCH_ITEMS;
const WINDOW_BYTES = 32 * 1024 * 1024;

export interface BatchFailure {
  /** The item's place in the list, from 0. */
  readonly index: number;
  readonly error: BelfryError;
}

/** Some items of a list failed. The others took effect. */
export class BatchError<Result = unknown> extends Error {
  override readonly name = "BatchError";
  /** In the order of the list, with `undefined` for each failure. */
  readonly results: readonly (Result | undefined)[];
  readonly failures: readonly BatchFailure[];

  constructor(results: readonly (Result | undefined)[], failures: readonly BatchFailure[]) {
    const [first] = failures;
    const summary = `${failures.length} of ${results.length} items failed, and the others took effect.`;
    super(`${summary} Item ${first?.index}: ${first?.error.message}`, { cause: first?.error });
    this.results = results;
    this.failures = failures;
  }
}

/**
 * Starts a write for each item, a window at a time, so that a list of any length fits the client's bounds.
 * `start` gives the size of the write.
 */
export async function runMany<Item, Result>(
  items: Iterable<Item>,
  signal: AbortSignal | undefined,
  start: (item: Item, caller: Caller<Result>) => number,
): Promise<Result[]> {
  const answers = new Answers<Result>();
  let windowBytes = 0;
  for (const item of items) {
    signal?.throwIfAborted();
    const caller = answers.expectOne();
    try {
      if (answers.outage) throw answers.outage;
      windowBytes += start(item, caller);
    } catch (cause) {
      caller.reject(cause);
    }
    if (answers.awaitedCount >= WINDOW_ITEMS || windowBytes >= WINDOW_BYTES) {
      await answers.allIn();
      windowBytes = 0;
    }
  }
  await answers.allIn();
  signal?.throwIfAborted();
  const { results, failures } = answers;
  if (failures.length === 0) return results as Result[];
  throw new BatchError(
    results,
    failures.sort((a, b) => a.index - b.index),
  );
}

/** Gathers the answers to a list, without a promise for each. */
class Answers<Result> {
  readonly results: (Result | undefined)[] = [];
  readonly failures: BatchFailure[] = [];
  awaitedCount = 0;
  /** Once the server is out of reach, each further window would only wait out a timeout of its own. */
  outage: BelfryError | undefined;
  #onAllIn = (): void => {};

  expectOne(): Caller<Result> {
    const index = this.results.push(undefined) - 1;
    this.awaitedCount++;
    return {
      resolve: (result) => this.#take(index, result),
      reject: (cause) => this.#fail(index, errorOf(cause)),
    };
  }

  allIn(): Promise<void> {
    return new Promise((resolve) => {
      this.#onAllIn = resolve;
      if (this.awaitedCount === 0) resolve();
    });
  }

  #fail(index: number, error: BelfryError): void {
    if (isTransient(error) && isFromTransport(error)) this.outage = error;
    this.failures.push({ index, error });
    this.#take(index, undefined);
  }

  #take(index: number, result: Result | undefined): void {
    this.results[index] = result;
    if (--this.awaitedCount === 0) this.#onAllIn();
  }
}
