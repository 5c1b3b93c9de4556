import {
  AnswerPending,
  type Key,
  NotLoaded,
  queueOpensAt,
  type Rule,
  ringAlarm,
  settingsOf,
  takeFromQueue,
} from "@belfry/engine";
import type { Deliveries } from "../delivery/deliveries.js";
import type { Doing } from "./command-queue.js";
import type { Evaluations } from "./evaluations.js";
import type { Sidings } from "./sidings.js";
import { SET_ASIDE, type Suspects } from "./suspects.js";
import type { Turn } from "./turn.js";
import type { Waiter } from "./window/lane.js";
import type { WorkingSet } from "./window/working-set.js";

const NEVER = Number.POSITIVE_INFINITY;
/** A queue gives way to the next after this many, so that a backlog in one does not fill the turn. */
const QUEUE_RUN = 128;
/** When the head of a lane needs a load, this many behind it are loaded with it. */
const LOAD_AHEAD = 512;

/** What the passing of time sets off: lost deliveries, alarms, and attempts for workers with credit. */
export class DueWork {
  /** The number of the newest event that put a subject in a queue from which it has been taken. */
  newestTaken = 0;
  /** The id of the subject that was last taken, for messages. */
  lastTaken = "";

  constructor(
    private readonly set: WorkingSet,
    private readonly deliveries: Deliveries,
    private readonly sidings: Sidings,
    private readonly suspects: Suspects,
    private readonly evaluations: Evaluations,
  ) {}

  /** A stage of the turn. Alarms go first, so that an attempt's timeout beats the end of its sleep. */
  run(turn: Turn): void {
    turn.enter("alarms");
    this.#mindOrphans(turn);
    turn.settle();
    if (settingsOf(this.set).paused) return;
    this.#ringAlarms(turn);
    if (!turn.isSpent) this.deliveries.wakeSleepers(turn.nowMs);
    turn.enter("queues");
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

  /** Whether `nextMs` is the whole truth: no page and no evaluation is awaited. */
  get isCertain(): boolean {
    return (
      !this.evaluations.isBusy &&
      !this.sidings.hasReturning &&
      this.set.lanes.all.every((lane) => lane.isHeadKnown)
    );
  }

  get #alarmMs(): number {
    return this.evaluations.isFull ? NEVER : (this.set.lanes.alarms.head?.dueMs ?? NEVER);
  }

  #mindOrphans(turn: Turn): void {
    for (const { firingId, rule } of this.deliveries.orphans.due()) {
      if (turn.isSpent) return;
      const decision = turn.decide(rule, dueWorkOf({ kind: "firing", id: firingId }));
      if (decision.kind === "rejected") this.deliveries.forget(firingId);
    }
  }

  #ringAlarms(turn: Turn): void {
    while (this.#alarmMs <= turn.nowMs && !turn.isSpent) {
      const head = this.set.lanes.alarms.head as Waiter;
      this.#decideHead(turn, head, (state, context) => ringAlarm(state, head.slot, context));
      turn.settle();
    }
  }

  /** Decides about the due head of a lane, which must move it. One that cannot move is taken out of the way. */
  #decideHead<Answer>(turn: Turn, head: Waiter, rule: Rule<Answer>): Answer | undefined {
    const { slot, lane } = head;
    try {
      const decision = turn.decide(rule, dueWorkOf(slot));
      if (decision.kind === "accepted" && lane.head !== head) return decision.answer;
      if (decision.kind === "accepted" || decision.refusal.reason !== SET_ASIDE)
        this.suspects.setAside(
          { kind: slot.kind, id: slot.id, command: "" },
          "it is due, but nothing follows from that",
        );
    } catch (error) {
      if (error instanceof NotLoaded) {
        const alsoDue = lane.waiters(LOAD_AHEAD).filter((waiter) => waiter.dueMs <= turn.nowMs);
        throw new NotLoaded(error.keys, [...error.ahead, ...alsoDue.map((waiter) => waiter.slot)]);
      }
      if (!(error instanceof AnswerPending && error.job.kind === "evaluation")) throw error;
      this.evaluations.add(slot.id, error);
    }
    this.sidings.takeOut(slot);
    return undefined;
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
      if (turn.isSpent || this.readyMs(queue) > turn.nowMs) return count;
      const head = this.set.lanes.of(queue).head;
      if (!head) return count;
      head.slot.table.keepAtHand(head.slot);
      const waiting = head.slot.kind === "firing" ? this.set.getIfLoaded("firing", head.slot.id) : undefined;
      const worker = this.deliveries.pick(queue, waiting);
      if (!worker) {
        if (!waiting || !this.deliveries.subscriptions.hasRoom(queue)) return count;
        this.deliveries.quarantine.holdBack(queue, waiting);
        this.sidings.takeOut(head.slot);
        continue;
      }
      const firingId = this.#decideHead(turn, head, (state, context) =>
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

function dueWorkOf(subject: Key): Doing {
  return { command: "", subjectOf: () => subject };
}
