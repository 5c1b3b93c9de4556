import type { Subscriber } from "./subscriber.js";

interface Rota {
  readonly subscribers: Subscriber[];
  next: number;
}

/** Which workers take each queue, and whose turn it is. */
export class Subscriptions {
  readonly #rotas = new Map<string, Rota>();
  /** For each queue, how many workers wait to hear that it has work before they give it credit. */
  readonly #watchCounts = new Map<string, number>();

  /** Those that were served longest ago come first. */
  queues(): string[] {
    return [...this.#rotas.keys()];
  }

  /** Sends a queue to the back, so that a turn that fills up does not always leave the same ones out. */
  noteServed(queue: string): void {
    const rota = this.#rotas.get(queue);
    if (rota && this.#rotas.delete(queue)) this.#rotas.set(queue, rota);
  }

  count(queue: string): number {
    return this.#rotas.get(queue)?.subscribers.length ?? 0;
  }

  of(queue: string): readonly Subscriber[] {
    return this.#rotas.get(queue)?.subscribers ?? [];
  }

  /** Whether some worker takes the queue's work, or waits for it to have some. */
  isWatched(queue: string): boolean {
    return this.#rotas.has(queue) || this.#watchCounts.has(queue);
  }

  countWatch(queues: readonly string[], change: 1 | -1): void {
    for (const queue of queues) {
      const count = (this.#watchCounts.get(queue) ?? 0) + change;
      if (count > 0) this.#watchCounts.set(queue, count);
      else this.#watchCounts.delete(queue);
    }
  }

  hasRoom(queue: string): boolean {
    return this.#rotas.get(queue)?.subscribers.some((subscriber) => subscriber.hasRoom(queue)) ?? false;
  }

  /** The next worker in turn that has room, and passes the test if there is one. */
  pick(queue: string, test?: (subscriber: Subscriber) => boolean): Subscriber | undefined {
    const rota = this.#rotas.get(queue);
    for (let tried = 0; rota && tried < rota.subscribers.length; tried++) {
      rota.next = (rota.next + 1) % rota.subscribers.length;
      const subscriber = rota.subscribers[rota.next];
      if (subscriber?.hasRoom(queue) && (!test || test(subscriber))) return subscriber;
    }
    return undefined;
  }

  setCredit(subscriber: Subscriber, queue: string, count: number): void {
    subscriber.setCredit(queue, count);
    const subscribers = (this.#rotas.get(queue)?.subscribers ?? []).filter((other) => other !== subscriber);
    if (count > 0) subscribers.push(subscriber);
    if (subscribers.length > 0) this.#rotas.set(queue, { subscribers, next: 0 });
    else this.#rotas.delete(queue);
  }

  remove(subscriber: Subscriber): void {
    for (const queue of subscriber.queues) this.setCredit(subscriber, queue, 0);
  }
}
