import { type Event, type Firing, firingIdOfToken, type Key, settingsOf, tokenOf } from "@belfry/engine";
import {
  AbortReason,
  BelfryError,
  ChurnMap,
  Code,
  EventType,
  FiringState,
  RECLAIM_GRACE_MS,
  toTimestamp,
} from "@belfry/protocol";
import type { PartitionOptions } from "../partition/partition-options.js";
import type { WorkingSet } from "../partition/window/working-set.js";
import { firingMessage } from "./firing-message.js";
import type { Subscriber } from "./subscriber.js";
import { Subscriptions } from "./subscriptions.js";

export const MAX_WORKERS = 10_000;

interface Attempt {
  /** As it was when the attempt started. */
  readonly firing: Firing;
  holder: Subscriber | undefined;
  /** Whom the holder reclaimed it from. An old stream's hello can arrive after that of the stream which replaced it. */
  formerHolder?: Subscriber | undefined;
}

/**
 * Which worker has each running attempt. None of this is stored: after a restart every running
 * attempt is an orphan, until its worker reclaims it or its grace runs out.
 */
export class Deliveries {
  readonly subscriptions = new Subscriptions();
  /** Each with the record of the virtual clock that it last heard of. */
  readonly #subscribers = new Map<Subscriber, unknown>();
  readonly #attempts = new ChurnMap<string, Attempt>();
  /** With the steady time at which each is lost. They are added in that order. */
  readonly #orphans = new Map<Attempt, number>();
  /** With the namespace's time at which each wakes. */
  readonly #sleepers = new Map<Attempt, number>();
  #hasHadSteps = false;
  /** From then on no worker can come back, so the grace is left for the next owner to count. */
  #isDismissed = false;

  constructor(
    private readonly set: WorkingSet,
    private readonly options: PartitionOptions,
  ) {
    for (const firing of set.loaded("firing")) {
      if (firing.state !== FiringState.RUNNING) continue;
      const attempt = { firing, holder: undefined };
      this.#attempts.set(firing.id, attempt);
      this.#orphan(attempt);
    }
  }

  get workerCount(): number {
    return this.#subscribers.size;
  }

  attach(subscriber: Subscriber, runningTokens: readonly string[]): void {
    if (this.#subscribers.size >= MAX_WORKERS) {
      const message = `The namespace has its limit of ${MAX_WORKERS} worker streams. One stream serves any number of queues.`;
      throw new BelfryError({
        code: Code.RESOURCE_EXHAUSTED,
        reason: "TOO_MANY_WORKERS",
        message,
        retryDelayMs: 1000,
      });
    }
    this.#subscribers.set(subscriber, undefined);
    for (const token of runningTokens) {
      const attempt = this.#find(token);
      if (!attempt) subscriber.aborts.push({ token, reason: AbortReason.STALE });
      if (!attempt || attempt.holder === subscriber) continue;
      attempt.formerHolder = attempt.holder;
      this.#assign(attempt, subscriber);
    }
  }

  detach(subscriber: Subscriber): void {
    this.#subscribers.delete(subscriber);
    this.subscriptions.remove(subscriber);
    for (const attempt of this.#attempts.values()) {
      const { holder, formerHolder } = attempt;
      if (holder !== subscriber) continue;
      if (formerHolder && this.#subscribers.has(formerHolder)) this.#assign(attempt, formerHolder);
      else this.#orphan(attempt);
    }
  }

  /** An attempt has started in the turn under way. */
  start(firing: Firing, subscriber: Subscriber): void {
    this.#attempts.set(firing.id, { firing, holder: subscriber, formerHolder: undefined });
    this.#hasHadSteps ||= firing.nodePath !== "";
    subscriber.hold(firing, 1);
    subscriber.deliver(
      firing,
      firingMessage(firing, this.options.namespace, this.options.observer.traceOf(firing)),
    );
  }

  /** Notes what a result will need loaded. A running timer is always in memory, but a step's nodes are not. */
  addNeeds(token: string, needs: Key[]): void {
    const firing = this.#hasHadSteps ? this.#attempts.get(firingIdOfToken(token))?.firing : undefined;
    if (firing?.nodePath) needs.push({ kind: "firing", id: firing.id });
  }

  /** Sees each event as it is applied, so that a result's credit is used again in the same commit. */
  observe({ change, firingId }: Event): void {
    if (change.case === "attemptSucceeded") this.#end(firingId);
    else if (change.case === "firingCancelled") this.#end(firingId, AbortReason.CANCELLED);
    else if (change.case === "attemptEnded") {
      this.#end(
        firingId,
        change.value.type === EventType.ATTEMPT_TIMED_OUT ? AbortReason.TIMED_OUT : undefined,
      );
    }
  }

  /** Sends the workers what the commit had for them. */
  flush(nowMs: number): void {
    const { clock } = settingsOf(this.set);
    const reading = clock && { time: toTimestamp(nowMs), scale: clock.scale, virtual: true };
    for (const [subscriber, heardOf] of this.#subscribers) {
      if (!subscriber.isConfirmed) continue;
      // With a running clock a worker's own estimate could lag, and put a firing before its due time.
      subscriber.flush(heardOf !== clock || (clock?.scale && subscriber.hasNewWork) ? reading : undefined);
      if (heardOf !== clock) this.#subscribers.set(subscriber, clock);
    }
  }

  /** The tokens of the orphans whose grace has run out. */
  *lostTokens(): Generator<string> {
    for (const [attempt, lostMs] of this.#orphans) {
      if (lostMs > this.options.steadyClock.now()) return;
      yield tokenOf(attempt.firing);
    }
  }

  nextLossInMs(): number {
    const [firstMs] = this.#orphans.values();
    return firstMs === undefined ? Number.POSITIVE_INFINITY : this.options.steadyClock.until(firstMs);
  }

  /** Notes that a handler only waits for the clock, or with no time, that it is awake again. */
  sleep(token: string, wakeMs: number | undefined): void {
    const attempt = this.#find(token);
    if (!attempt?.holder) return;
    if (wakeMs === undefined) this.#sleepers.delete(attempt);
    else this.#sleepers.set(attempt, wakeMs);
  }

  wakeSleepers(nowMs: number): void {
    for (const [attempt, wakeMs] of this.#sleepers) {
      if (wakeMs > nowMs) continue;
      this.#sleepers.delete(attempt);
      attempt.holder?.wokenTokens.push(tokenOf(attempt.firing));
    }
  }

  firstWakeMs(): number {
    let firstMs = Number.POSITIVE_INFINITY;
    for (const wakeMs of this.#sleepers.values()) firstMs = Math.min(firstMs, wakeMs);
    return firstMs;
  }

  /** Up to `count` of the running attempts that are not asleep. */
  awakeAttempts(count: number): Firing[] {
    const awake: Firing[] = [];
    for (const attempt of this.#attempts.values()) {
      if (!this.#sleepers.has(attempt) && awake.push(attempt.firing) === count) break;
    }
    return awake;
  }

  /** Whether some worker has yet to be sent, or to read, what is meant for it. */
  isAnyInTransit(): boolean {
    return [...this.#subscribers.keys()].some(
      (subscriber) => subscriber.hasNewWork || subscriber.isCongested,
    );
  }

  /** Starts nothing more, and asks the workers to subscribe elsewhere. */
  dismissAll(): void {
    this.#isDismissed = true;
    this.#orphans.clear();
    for (const subscriber of this.#subscribers.keys()) {
      this.subscriptions.remove(subscriber);
      subscriber.link.send({ move: true });
    }
  }

  closeAll(error: BelfryError): void {
    for (const subscriber of this.#subscribers.keys()) subscriber.link.close(error);
  }

  #find(token: string): Attempt | undefined {
    const attempt = this.#attempts.get(firingIdOfToken(token));
    return attempt && tokenOf(attempt.firing) === token ? attempt : undefined;
  }

  #assign(attempt: Attempt, holder: Subscriber | undefined): void {
    attempt.holder?.hold(attempt.firing, -1);
    attempt.holder = holder;
    holder?.hold(attempt.firing, 1);
    if (this.#orphans.size > 0) this.#orphans.delete(attempt);
    if (this.#sleepers.size > 0) this.#sleepers.delete(attempt);
  }

  #orphan(attempt: Attempt): void {
    this.#assign(attempt, undefined);
    if (!this.#isDismissed) this.#orphans.set(attempt, this.options.steadyClock.now() + RECLAIM_GRACE_MS);
  }

  #end(firingId: string, reason?: AbortReason): void {
    const attempt = this.#attempts.get(firingId);
    if (!attempt) return;
    if (reason) attempt.holder?.aborts.push({ token: tokenOf(attempt.firing), reason });
    this.#assign(attempt, undefined);
    this.#attempts.delete(firingId);
  }
}
