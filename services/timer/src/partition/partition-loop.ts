import type { Timer } from "@belfry/clock";
import { type Event, forceCommit, type Key, readClock, settingsOf } from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";
import type { LogMark, TakenRow } from "@belfry/store";
import { Deliveries } from "../delivery/deliveries.js";
import type { MemoryAccount } from "../sharing/memory-share.js";
import { Activity } from "./activity.js";
import { Advancer } from "./advancer.js";
import { Checkpointer } from "./checkpointer.js";
import type { Taken } from "./command-queue.js";
import { CommandQueue } from "./command-queue.js";
import { DueWork } from "./due-work.js";
import { Evaluations } from "./evaluations.js";
import type { PartitionOptions } from "./partition-options.js";
import type { Recovered } from "./recover.js";
import { Sidings } from "./sidings.js";
import { Suspects } from "./suspects.js";
import type { TurnParts } from "./turn.js";
import { Turn } from "./turn.js";
import { Waits } from "./waits.js";
import { Pager } from "./window/pager.js";
import type { WorkingSet } from "./window/working-set.js";

/** A long sleep is cut into these, so that it notices a correction of the clock. */
const MAX_SLEEP_MS = 10_000;
/** A timer that is due within this time is not worth packing. */
const SOON_MS = 250;
/** More events than a partition can ever commit, and few enough to stay exact in a double until the year 2255. */
const SEQUENCES_A_MS = 1000;

/**
 * The only code that changes a partition: load, decide, append, and only then answer and deliver.
 * All that arrives during one commit goes into the next.
 *
 * It recovers from nothing. After any failure memory may be ahead of the log, so the loop ends, and
 * its host takes a new epoch and loads the partition again.
 */
export class PartitionLoop {
  readonly set: WorkingSet;
  readonly commands: CommandQueue;
  readonly suspects: Suspects;
  readonly sidings: Sidings;
  readonly waits = new Waits();
  readonly listeners = new Set<(event: Event) => void>();
  readonly activity: Activity;
  readonly deliveries: Deliveries;
  readonly checkpointer: Checkpointer;
  readonly dueWork: DueWork;
  readonly advancer: Advancer;
  /** The end of what is committed. */
  mark: LogMark;
  readonly #options: PartitionOptions;
  readonly #parts: TurnParts;
  readonly #pager: Pager;
  readonly #ending = new AbortController();
  readonly #alarm: Timer;
  readonly #packer: Timer;
  #nowMs: number;
  #turn: Turn | undefined;
  #isRunning = false;
  #isWanted = false;

  constructor(recovered: Recovered, memory: MemoryAccount, options: PartitionOptions) {
    const { set, loader, mark, checkpointPosition } = recovered;
    this.set = set;
    // Ids are made from these numbers. Starting from the time keeps them new after a restore has cut the log short.
    this.mark = { ...mark, nextSequence: Math.max(mark.nextSequence, options.realNow() * SEQUENCES_A_MS) };
    this.#options = options;
    this.#nowMs = mark.timeMs;
    this.#pager = new Pager(options.store, set);
    this.commands = new CommandQueue(memory);
    this.checkpointer = new Checkpointer(options.store, set, options.steadyClock, memory, checkpointPosition);
    this.activity = new Activity(options.realNow);
    this.deliveries = new Deliveries(set, memory, options);
    const suspects = new Suspects(recovered, options);
    this.suspects = suspects;
    this.sidings = new Sidings(set, loader);
    const { ended } = this;
    const evaluations = new Evaluations(options, {
      ended,
      onEnded: (node, cause) => this.#evaluated(node, cause),
    });
    const onEvent = (event: Event): void => {
      this.deliveries.observe(event);
      this.sidings.observe(event);
      suspects.observe(event);
      evaluations.observe(event);
      if (this.listeners.size > 0) for (const listener of this.listeners) listener(event);
    };
    this.#parts = { set, loader, suspects, evaluations, memory, options, ended, onEvent };
    this.dueWork = new DueWork(set, this.deliveries, this.sidings, suspects, evaluations);
    set.otherUseOfQueue = (queue) =>
      this.deliveries.subscriptions.isWatched(queue)
        ? "workers"
        : this.sidings.holdsFiringOf(queue)
          ? "firings that wait"
          : undefined;
    this.advancer = new Advancer(this.dueWork, this.deliveries, this.#pager, options.realNow);
    this.#alarm = options.steadyClock.after(0, () => this.wake(), { unref: true });
    this.#packer = options.steadyClock.after(0, () => this.#pack());
  }

  /** Aborts when the loop ends, with the `BelfryError` that its callers were given. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  /** The namespace's time. A real clock never runs backwards, even from one owner to the next. */
  now(): number {
    const { clock } = settingsOf(this.set);
    const realMs = this.#options.realNow();
    if (clock) return readClock(clock, realMs);
    this.#nowMs = Math.max(this.#nowMs, realMs);
    return this.#nowMs;
  }

  /** Makes sure that a turn starts after this call. */
  wake(): void {
    this.#isWanted = true;
    if (this.#isRunning) return;
    this.#isRunning = true;
    queueMicrotask(() => this.#run().catch((error: unknown) => this.#fail(error)));
  }

  /** Fails all that is under way. A write among it may yet commit, which is why callers resend by request id. */
  end(cause: unknown): void {
    if (this.ended.aborted) return;
    const error = cause instanceof BelfryError ? cause : unavailable(cause);
    this.#ending.abort(error);
    this.#alarm.stop();
    this.#packer.stop();
    this.#parts.memory.close();
    this.commands.rejectAll(error);
    this.waits.rejectAll(error);
    this.advancer.abandon(error);
    this.deliveries.closeAll(error);
  }

  async #run(): Promise<void> {
    while (this.#isWanted && !this.ended.aborted) {
      this.#isWanted = false;
      await this.#takeTurn();
    }
    this.#isRunning = false;
  }

  async #takeTurn(): Promise<void> {
    this.#pager.adopt();
    if (this.sidings.hasReturning) this.deliveries.inherit(await this.sidings.putBack());
    const taken = this.commands.take();
    if (!this.suspects.isCareful) await this.#parts.loader.loadAhead([], this.commands.needs);

    const turn = new Turn(this.#parts, this.mark, this.now());
    this.#turn = turn;
    await turn.run(() => decideCommands(turn, taken));
    do await turn.run(() => this.dueWork.run(turn));
    while (await this.advancer.step(turn));
    const { inboxRows } = this.commands;
    if (inboxRows.length > 0 && turn.applied.length === 0) await turn.run(() => turn.decide(forceCommit));
    await this.#commit(turn, inboxRows);
    this.#turn = undefined;

    this.commands.answerDecided();
    this.deliveries.flush(turn.nowMs);
    this.advancer.afterCommit();
    this.waits.afterTurn(turn.applied);
    for (const id of this.deliveries.callBackHeld()) this.sidings.callBack({ kind: "firing", id });
    this.#inBackground(this.checkpointer.startIfDue(this.mark, this.dueWork.isDraining(turn.nowMs)));
    this.#inBackground(this.#pager.refill());
    this.#parts.memory.hold(this.set.bytes + this.commands.bytes);
    await this.suspects.afterTurn();
    if (turn.isFull || !this.commands.isEmpty || this.sidings.hasReturning) this.#isWanted = true;
    else this.#sleep();
    await this.checkpointer.brake;
  }

  /** The strike comes first, or the next owner could load without it. */
  async #fail(error: unknown): Promise<void> {
    await this.suspects.blame(error, this.ended.aborted ? undefined : this.#turn?.culprit).catch(() => {});
    this.end(error);
  }

  #evaluated(node: Key, cause: unknown): void {
    if (cause) this.suspects.setAside({ ...node, command: "" }, cause);
    else this.sidings.callBack(node);
    this.wake();
  }

  async #commit(turn: Turn, taken: readonly TakenRow[]): Promise<void> {
    const { store, tenure, steadyClock, observer } = this.#options;
    const { commit } = turn;
    this.ended.throwIfAborted();
    if (commit) {
      const startMs = steadyClock.now();
      // As soon as the append is on its way, when this thread would only be waiting.
      this.#packer.reset(0);
      await store.append(commit, taken);
      this.mark = { position: commit.position, nextSequence: turn.sequence, timeMs: turn.nowMs };
      this.activity.record(turn.applied, this.now());
      observer.committed(turn.applied, this.set, steadyClock.since(startMs), this.now());
    }
    // The epoch fences the append, but not what follows: a process can be frozen for any time in between.
    while (!tenure.isCertain()) await tenure.renewed();
    this.ended.throwIfAborted();
  }

  #pack(): void {
    try {
      this.set.packUnless(this.now() + SOON_MS);
    } catch (error) {
      this.end(error);
    }
  }

  #inBackground(work: Promise<void> | undefined): void {
    work?.then(
      () => this.wake(),
      (error: unknown) => this.end(error),
    );
  }

  #sleep(): void {
    const scale = settingsOf(this.set).clock?.scale ?? 1;
    const untilDueMs = this.dueWork.nextMs() - this.now();
    const sleepMs = Math.min(
      untilDueMs <= 0 ? 0 : untilDueMs / scale,
      this.checkpointer.dueInMs,
      this.deliveries.orphans.dueInMs,
      this.suspects.provenInMs,
    );
    if (sleepMs <= 0) this.#isWanted = true;
    else if (Number.isFinite(sleepMs)) this.#alarm.reset(Math.min(sleepMs, MAX_SLEEP_MS));
    else this.#alarm.stop();
  }
}

/** Picks up after the last decision, also one of an earlier turn. */
function decideCommands(turn: Turn, taken: readonly Taken[]): void {
  for (const {
    submission: { rules, doing },
    decisions,
  } of taken) {
    for (let rule = rules[decisions.length]; rule; rule = rules[decisions.length]) {
      turn.settle();
      if (turn.isSpent) return;
      decisions.push(turn.decide(rule, doing, decisions.length));
    }
  }
}

function unavailable(cause: unknown): BelfryError {
  const message =
    "The partition is being reloaded, so a write may or may not have been stored. Send it again with the same request_id.";
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "PARTITION_UNAVAILABLE", message }, { cause });
}
