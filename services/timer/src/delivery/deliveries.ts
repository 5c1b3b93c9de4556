import {
  type Event,
  type Firing,
  firingIdOfToken,
  type Key,
  mayBeFiringId,
  settingsOf,
  tokenOf,
} from "@belfry/engine";
import {
  AbortReason,
  BelfryError,
  ChurnMap,
  Code,
  EventType,
  FiringState,
  toTimestamp,
} from "@belfry/protocol";
import type { PartitionOptions } from "../partition/partition-options.js";
import type { WorkingSet } from "../partition/window/working-set.js";
import type { MemoryAccount } from "../sharing/memory-share.js";
import { firingMessage } from "./firing-message.js";
import { Orphans } from "./orphans.js";
import { isSuspect, Quarantine } from "./quarantine.js";
import { RunningBytes } from "./running-bytes.js";
import type { Subscriber } from "./subscriber.js";
import { Subscriptions } from "./subscriptions.js";

export const MAX_WORKERS = 10_000;

interface Attempt {
  /** As it was when the attempt started. */
  readonly firing: Firing;
  holder: Subscriber | undefined;
  /** Whom the holder reclaimed it from. An old stream's hello can arrive after that of the stream which replaced it. */
  formerHolder?: Subscriber | undefined;
  /** Whether its result may read what is not in memory: the nodes of a step, or the timer of an earlier owner's attempt. */
  readonly mayNeedLoad: boolean;
}

/**
 * Which worker has each running attempt. That is not stored: after a restart every running
 * attempt is an orphan, until its worker reclaims it or its grace runs out.
 */
export class Deliveries {
  readonly subscriptions = new Subscriptions();
  readonly quarantine = new Quarantine();
  readonly orphans: Orphans;
  /** Each with the record of the virtual clock that it last heard of. */
  readonly #subscribers = new Map<Subscriber, unknown>();
  readonly #attempts = new ChurnMap<string, Attempt>();
  /** By firing, the workers that still run a delivery which was given up as lost, with its token. */
  readonly #stragglers = new Map<string, Map<Subscriber, string>>();
  /** With the namespace's time at which each wakes. */
  readonly #sleepers = new Map<Attempt, number>();
  readonly #runningBytes: RunningBytes;
  /** From then on no worker can come back, so the grace is left for the next owner to count. */
  #isDismissed = false;

  constructor(
    private readonly set: WorkingSet,
    memory: MemoryAccount,
    private readonly options: PartitionOptions,
  ) {
    this.orphans = new Orphans(options);
    this.#runningBytes = new RunningBytes(memory);
    const since = ({ orphanedMs }: Firing): number => orphanedMs ?? Number.MAX_SAFE_INTEGER;
    for (const firing of set.loaded("firing").sort((a, b) => since(a) - since(b))) this.#inherit(firing);
  }

  get workerCount(): number {
    return this.#subscribers.size;
  }

  attach(subscriber: Subscriber): void {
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
    subscriber.allowanceFor = this.#runningBytes.allowanceFor;
  }

  /** Gives a worker back the running attempt with this token. Says whether there is one. */
  reclaim(subscriber: Subscriber, token: string): boolean {
    const attempt = this.#find(token);
    if (!attempt || attempt.holder === subscriber || !this.#subscribers.has(subscriber))
      return attempt !== undefined;
    attempt.formerHolder = attempt.holder;
    this.#assign(attempt, subscriber);
    return true;
  }

  /** Like `reclaim`, but leaves alone one that has a worker: a later stream may have reclaimed it meanwhile. */
  adoptIfOrphan(subscriber: Subscriber, token: string): boolean {
    return this.#find(token)?.holder !== undefined || this.reclaim(subscriber, token);
  }

  /** Its result would still count, so it is told to stop only when the attempt has ended. */
  addStraggler(subscriber: Subscriber, token: string): void {
    if (!this.#subscribers.has(subscriber)) return;
    const firingId = firingIdOfToken(token);
    this.#stragglers.set(firingId, (this.#stragglers.get(firingId) ?? new Map()).set(subscriber, token));
  }

  /** Takes up those of these subjects that are running firings which it does not know. */
  inherit(keys: readonly Key[]): void {
    for (const { kind, id } of keys)
      if (kind === "firing" && !this.#attempts.has(id)) this.#inherit(this.set.getIfLoaded("firing", id));
  }

  /** Lets go of an attempt that has been set aside, so that it takes no credit and holds up no virtual clock. */
  forget(firingId: string): void {
    this.#end(firingId);
  }

  /** The next worker in turn that may have a firing of this queue: a new one, or the one given. */
  pick(queue: string, waiting: Firing | undefined): Subscriber | undefined {
    if (!waiting || !isSuspect(waiting)) return this.subscriptions.pick(queue);
    return this.subscriptions.pick(queue, (subscriber) => this.quarantine.admits(subscriber, queue, waiting));
  }

  /** The ids of firings that were held back for want of such a worker, and may now find one. */
  callBackHeld(): string[] {
    return this.quarantine.release((queue) => this.subscriptions.of(queue));
  }

  detach(subscriber: Subscriber): void {
    this.#subscribers.delete(subscriber);
    this.subscriptions.remove(subscriber);
    for (const [firingId, stragglers] of this.#stragglers)
      if (stragglers.delete(subscriber) && stragglers.size === 0) this.#stragglers.delete(firingId);
    for (const attempt of this.#attempts.values()) {
      if (subscriber.heldCount === 0) return;
      const { holder, formerHolder } = attempt;
      if (holder !== subscriber) continue;
      if (formerHolder && this.#subscribers.has(formerHolder)) this.#assign(attempt, formerHolder);
      else this.#orphan(attempt);
    }
  }

  /** An attempt has started in the turn under way. */
  start(firing: Firing, subscriber: Subscriber): void {
    this.#add({ firing, holder: subscriber, formerHolder: undefined, mayNeedLoad: firing.nodePath !== "" });
    this.#hold(subscriber, firing, 1);
    subscriber.deliver(
      firing,
      firingMessage(firing, this.options.namespace, this.options.observer.traceOf(firing)),
    );
  }

  /** Notes what a report on a delivery will need loaded. For the usual one that is nothing. */
  addNeeds(token: string, needs: Key[]): void {
    const id = firingIdOfToken(token);
    if (this.#attempts.get(id)?.mayNeedLoad ?? mayBeFiringId(id, this.options.firingPrefix))
      needs.push({ kind: "firing", id });
  }

  /** Sees each event as it is applied, so that a result's credit is used again in the same commit. */
  observe({ change, firingId }: Event): void {
    if (change.case === "attemptSucceeded") {
      this.#settle(firingId, change.value.isLate ? AbortReason.STALE : undefined);
    } else if (change.case === "firingCancelled") {
      this.#settle(firingId, AbortReason.CANCELLED);
    } else if (change.case === "firingDied") {
      this.#settle(firingId, change.value.timedOut ? AbortReason.TIMED_OUT : undefined);
    } else if (change.case === "attemptEnded") {
      const { type, isLate, lostDeliveries } = change.value;
      if (lostDeliveries.length > 0) this.#end(firingId);
      else
        this.#settle(
          firingId,
          type === EventType.ATTEMPT_TIMED_OUT
            ? AbortReason.TIMED_OUT
            : isLate
              ? AbortReason.STALE
              : undefined,
        );
    } else if (change.case === "attemptReclaimed" && change.value.wasLost) {
      this.#inherit(this.set.getIfLoaded("firing", firingId));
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
    this.orphans.clear();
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

  #inherit(firing: Firing | undefined): void {
    if (firing?.state !== FiringState.RUNNING) return;
    this.#add({ firing, holder: undefined, mayNeedLoad: true });
    if (!this.#isDismissed) this.orphans.add(firing);
  }

  #add(attempt: Attempt): void {
    this.#attempts.set(attempt.firing.id, attempt);
    this.#runningBytes.count(attempt.firing, 1);
  }

  #hold(subscriber: Subscriber | undefined, firing: Firing, change: 1 | -1): void {
    subscriber?.hold(firing, change);
    if (subscriber && isSuspect(firing)) this.quarantine.count(subscriber, firing, change);
  }

  #assign(attempt: Attempt, holder: Subscriber | undefined): void {
    this.#hold(attempt.holder, attempt.firing, -1);
    attempt.holder = holder;
    this.#hold(holder, attempt.firing, 1);
    this.orphans.delete(attempt.firing.id);
    if (this.#sleepers.size > 0) this.#sleepers.delete(attempt);
  }

  #orphan(attempt: Attempt): void {
    this.#assign(attempt, undefined);
    if (!this.#isDismissed) this.orphans.add({ ...attempt.firing, orphanedMs: undefined });
  }

  /** The attempt is over, for all that run it. Its holder is told only if there is a reason. */
  #settle(firingId: string, reason: AbortReason | undefined): void {
    this.#end(firingId, reason);
    if (this.#stragglers.size === 0) return;
    for (const [subscriber, token] of this.#stragglers.get(firingId) ?? [])
      subscriber.aborts.push({ token, reason: reason ?? AbortReason.STALE });
    this.#stragglers.delete(firingId);
  }

  #end(firingId: string, reason?: AbortReason): void {
    const attempt = this.#attempts.get(firingId);
    if (!attempt) return;
    if (reason) attempt.holder?.aborts.push({ token: tokenOf(attempt.firing), reason });
    this.#assign(attempt, undefined);
    this.#attempts.delete(firingId);
    this.#runningBytes.count(attempt.firing, -1);
  }
}
