import { endAttempt, queueOpensAt, ringAlarm, settingsOf, takeFromQueue } from "@belfry/engine";
import type { Deliveries } from "../delivery/deliveries.js";
import type { Turn } from "./turn.js";
import type { WorkingSet } from "./window/working-set.js";

const NEVER = Number.POSITIVE_INFINITY;
/** A queue gives way to the next after this many, so that a backlog in one does not fill the turn. */
const QUEUE_RUN = 128;

/** What the passing of time sets off: lost deliveries, alarms, and attempts for workers with credit. */
export class DueWork {
  /** The number of the newest event that put a subject in a queue from which it has been taken. */
  newestTaken = 0;
  /** The id of the subject that was last taken, for messages. */
  lastTaken = "";

  constructor(
    private readonly set: WorkingSet,
    private readonly deliveries: Deliveries,
  ) {}

  /** A stage of the turn. Alarms go first, so that an attempt's timeout beats the end of its sleep. */
  run(turn: Turn): void {
    for (const token of this.deliveries.lostTokens()) {
      if (turn.isFull) break;
      turn.decide((state, context) => endAttempt(state, token, { kind: "lost" }, context));
    }
    turn.settle();
    if (settingsOf(this.set).paused) return;
    this.#ringAlarms(turn);
    this.deliveries.wakeSleepers(turn.nowMs);
    let queues = this.deliveries.subscriptions.queues();
    while (queues.length > 0)
      queues = queues.filter((queue) => {
        const count = this.#serve(turn, queue);
        if (count > 0) this.deliveries.subscriptions.noteServed(queue);
        return count === QUEUE_RUN;
      });
  }

  /** When there is next something to do, as far as the heap knows. It may be past. */
  nextMs(): number {
    if (settingsOf(this.set).paused) return NEVER;
    let nextMs = Math.min(this.#alarmMs, this.deliveries.firstWakeMs());
    for (const queue of this.deliveries.subscriptions.queues()) {
      if (this.deliveries.subscriptions.hasRoom(queue)) nextMs = Math.min(nextMs, this.readyMs(queue));
    }
    return nextMs;
  }

  /** After a turn: whether more is due, or may be, than some queue's workers had room for. */
  isDraining(nowMs: number): boolean {
    return this.deliveries.subscriptions
      .queues()
      .some((queue) => this.readyMs(queue) <= nowMs || this.set.lanes.find(queue)?.isHeadKnown === false);
  }

  /** Whether `nextMs` is the whole truth: no page is awaited. */
  get isCertain(): boolean {
    return this.set.lanes.all.every((lane) => lane.isHeadKnown);
  }

  get #alarmMs(): number {
    return this.set.lanes.alarms.head?.dueMs ?? NEVER;
  }

  #ringAlarms(turn: Turn): void {
    const { alarms } = this.set.lanes;
    for (let head = alarms.head; head && head.dueMs <= turn.nowMs && !turn.isCrowded; head = alarms.head) {
      const { slot } = head;
      turn.decideHead(head, (state, context) => ringAlarm(state, slot, context));
      turn.settle();
    }
  }

  /** When the head of a queue may start, by its due time and the queue's controls. */
  readyMs(name: string): number {
    const queue = settingsOf(this.set).paused ? undefined : this.set.get("queue", name);
    const head = queue && this.set.lanes.of(name).head;
    return queue && head
      ? Math.max(head.dueMs, queueOpensAt(queue, this.set.tallies.of(name).running))
      : NEVER;
  }

  /** Starts one run of attempts, and says how many it took from the queue. */
  #serve(turn: Turn, queue: string): number {
    for (let count = 0; count < QUEUE_RUN; count++) {
      if (turn.isFull || this.readyMs(queue) > turn.nowMs) return count;
      const head = this.set.lanes.of(queue).head;
      const worker = this.deliveries.subscriptions.pick(queue);
      if (!head || !worker) return count;

      head.slot.table.keepAtHand(head.slot);
      const firingId = turn.decideHead(head, (state, context) =>
        takeFromQueue(state, head.slot, worker.name, context),
      );
      const firing = firingId ? this.set.get("firing", firingId) : undefined;
      if (!firing) continue;
      this.deliveries.start(firing, worker);
      this.newestTaken = Math.max(this.newestTaken, head.sequence);
      this.lastTaken = firing.timerId || firing.id;
    }
    return QUEUE_RUN;
  }
}
