import { steadyClock, type Timer } from "@belfry/clock";
import type { Connection } from "./connection.js";

const MAX_WAITERS_A_SHARE = 50_000;

/** One kind of work's claim on the pool. */
export interface Share {
  /** The most connections that it holds at once. */
  readonly size: number;
  /** For a connection, and then for each statement. */
  readonly deadlineMs: number;
  /** Goes before the others, and may use the connection that they may not. */
  readonly isFirst?: boolean;
}

export interface Waiter {
  readonly share: Share;
  readonly ticket: number;
  readonly deadline: Timer;
  resolve(connection: Connection): void;
  reject(error: Error): void;
}

/** Who waits for a connection, and how many each share holds. */
export class Waiters {
  readonly #shares = new Map<Share, { heldCount: number; readonly queue: Set<Waiter> }>();
  #count = 0;
  #lastTicket = 0;

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  hasRoom(share: Share): boolean {
    return this.#of(share).heldCount < share.size;
  }

  isWaiting(share: Share): boolean {
    return this.#of(share).queue.size > 0;
  }

  countHeld(share: Share, change: 1 | -1): void {
    this.#of(share).heldCount += change;
  }

  wait(share: Share, lateError: () => Error): Promise<Connection> {
    const { queue } = this.#of(share);
    if (queue.size >= MAX_WAITERS_A_SHARE)
      return Promise.reject(new Error(`${MAX_WAITERS_A_SHARE} statements are already waiting for Postgres`));
    return new Promise((resolve, reject) => {
      const deadline = steadyClock.after(share.deadlineMs, () => {
        this.remove(waiter);
        reject(lateError());
      });
      const waiter = { share, ticket: ++this.#lastTicket, deadline, resolve, reject };
      queue.add(waiter);
      this.#count++;
    });
  }

  remove(waiter: Waiter): void {
    waiter.deadline.stop();
    if (this.#of(waiter.share).queue.delete(waiter)) this.#count--;
  }

  /** Who has waited longest, among the chosen shares that have room. */
  next(isChosen: (share: Share) => boolean): Waiter | undefined {
    let next: Waiter | undefined;
    for (const [share, { heldCount, queue }] of this.#shares) {
      if (queue.size === 0 || heldCount >= share.size || !isChosen(share)) continue;
      const head = queue.values().next().value as Waiter;
      if (!next || head.ticket < next.ticket) next = head;
    }
    return next;
  }

  /** How many could be served if there were connections for them. */
  get servableCount(): number {
    let count = 0;
    for (const [{ size }, { heldCount, queue }] of this.#shares)
      count += Math.min(queue.size, size - heldCount);
    return count;
  }

  rejectAll(errorFor: (share: Share) => Error | undefined): void {
    for (const [share, { queue }] of this.#shares) {
      for (const waiter of queue) {
        const error = errorFor(share);
        if (!error) break;
        this.remove(waiter);
        waiter.reject(error);
      }
    }
  }

  #of(share: Share): { heldCount: number; readonly queue: Set<Waiter> } {
    let state = this.#shares.get(share);
    if (!state) {
      state = { heldCount: 0, queue: new Set() };
      this.#shares.set(share, state);
    }
    return state;
  }
}
