import { steadyClock, type Timer } from "@belfry/clock";
import { ChurnMap } from "@belfry/protocol";
import type { Attempt } from "./attempt.js";

/** How long, in real time, an aborted handler keeps its place. */
export const ABANDON_AFTER_MS = 1000;

/**
 * Holds one queue to its concurrency. The server's credit does that alone, except that it frees an attempt's
 * credit as it aborts it, when the handler is still winding down. The next firing then waits here.
 */
export class Lane {
  readonly #concurrency: number;
  readonly #start: (attempt: Attempt) => void;
  readonly #running = new ChurnMap<Attempt, Timer | undefined>();
  readonly #waiting = new Set<Attempt>();

  constructor(concurrency: number, start: (attempt: Attempt) => void) {
    this.#concurrency = concurrency;
    this.#start = start;
  }

  isRunning(attempt: Attempt): boolean {
    return this.#running.has(attempt);
  }

  admit(attempt: Attempt): void {
    if (this.#running.size >= this.#concurrency) {
      this.#waiting.add(attempt);
      return;
    }
    this.#running.set(attempt, undefined);
    this.#start(attempt);
  }

  /** Its handler has returned, or is abandoned. */
  leave(attempt: Attempt): void {
    this.#running.get(attempt)?.stop();
    if (!this.#running.delete(attempt) || this.#waiting.size === 0) return;
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next)) this.admit(next);
  }

  aborted(attempt: Attempt, onAbandoned: () => void): void {
    if (this.#waiting.delete(attempt) || !this.#running.has(attempt)) return;
    const abandon = (): void => {
      onAbandoned();
      this.leave(attempt);
    };
    this.#running.set(attempt, steadyClock.after(ABANDON_AFTER_MS, abandon, { unref: true }));
  }

  takeWaiting(): Attempt[] {
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    return waiting;
  }
}
