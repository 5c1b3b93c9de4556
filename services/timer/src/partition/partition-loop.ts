import type { Timer } from "@belfry/clock";
import { type Decision, readClock, settingsOf } from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";
import type { LogMark, TakenRow } from "@belfry/store";
import { Deliveries } from "../delivery/deliveries.js";
import { Activity } from "./activity.js";
import { Advancer } from "./advancer.js";
import { Checkpointer } from "./checkpointer.js";
import { CommandQueue, needsOf, type Submission, takenRows } from "./command-queue.js";
import { DueWork } from "./due-work.js";
import type { PartitionOptions } from "./partition-options.js";
import type { Recovered } from "./recover.js";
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
  readonly commands = new CommandQueue();
  readonly waits = new Waits();
  readonly activity: Activity;
  readonly deliveries: Deliveries;
  readonly checkpointer: Checkpointer;
  readonly dueWork: DueWork;
  readonly advancer: Advancer;
  /** The end of what is committed. */
  mark: LogMark;
  readonly #options: PartitionOptions;
  readonly #pager: Pager;
  readonly #ending = new AbortController();
  readonly #alarm: Timer;
  readonly #packer: Timer;
  #nowMs: number;
  #taken: readonly Submission[] = [];
  #isRunning = false;
  #isWanted = false;

  constructor({ set, mark, checkpointPosition }: Recovered, options: PartitionOptions) {
    this.set = set;
    // Ids are made from these numbers. Starting from the time keeps them new after a restore has cut the log short.
    this.mark = { ...mark, nextSequence: Math.max(mark.nextSequence, options.realNow() * SEQUENCES_A_MS) };
    this.#options = options;
    this.#nowMs = mark.timeMs;
    this.#pager = new Pager(options.store, set);
    this.checkpointer = new Checkpointer(options.store, set, options.steadyClock, checkpointPosition);
    this.activity = new Activity(options.realNow);
    this.deliveries = new Deliveries(set, options);
    this.dueWork = new DueWork(set, this.deliveries);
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
    queueMicrotask(() => this.#run().catch((error: unknown) => this.end(error)));
  }

  /** Fails all that is under way. A write among it may yet commit, which is why callers resend by request id. */
  end(cause: unknown): void {
    if (this.ended.aborted) return;
    const error = cause instanceof BelfryError ? cause : unavailable(cause);
    this.#ending.abort(error);
    this.#alarm.stop();
    this.#packer.stop();
    for (const submission of this.#taken) submission.reject(error);
    this.commands.rejectAll(error);
    this.waits.rejectAll(error);
    this.advancer.abandon(error);
    this.deliveries.closeAll(error);
  }

  async #run(): Promise<void> {
    while (this.#isWanted && !this.ended.aborted) {
      this.#isWanted = false;
      await this.#turn();
    }
    this.#isRunning = false;
  }

  async #turn(): Promise<void> {
    this.#pager.adopt();
    this.#taken = this.commands.take();
    await this.set.load(needsOf(this.#taken));

    const turn = new Turn(this.set, this.mark, this.now(), this.#options, (event) =>
      this.deliveries.observe(event),
    );
    const decisions = await this.#decideCommands(turn);
    do await turn.run(() => this.dueWork.run(turn));
    while (await this.advancer.step(turn));

    await this.#commit(turn, takenRows(this.#taken, decisions));

    for (const [index, submission] of this.#taken.entries()) submission.resolve(decisions[index] ?? []);
    this.#taken = [];
    this.deliveries.flush(turn.nowMs);
    this.advancer.afterCommit();
    this.waits.afterTurn(turn.applied);

    this.#inBackground(this.checkpointer.startIfDue(this.mark, this.dueWork.isDraining(turn.nowMs)));
    this.#inBackground(this.#pager.refill());
    if (turn.isFull || !this.commands.isEmpty) this.#isWanted = true;
    else this.#sleep();
    await this.checkpointer.brake;
  }

  async #decideCommands(turn: Turn): Promise<Decision<unknown>[][]> {
    const all = this.#taken.map((): Decision<unknown>[] => []);
    await turn.run(() => {
      for (const [index, { rules }] of this.#taken.entries()) {
        const decisions = all[index] ?? [];
        for (let rule = rules[decisions.length]; rule; rule = rules[decisions.length])
          decisions.push(turn.decide(rule));
      }
    });
    return all;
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
      this.deliveries.nextLossInMs(),
    );
    if (sleepMs <= 0) this.#isWanted = true;
    else if (Number.isFinite(sleepMs)) this.#alarm.reset(Math.min(sleepMs, MAX_SLEEP_MS));
    else this.#alarm.stop();
  }
}

function unavailable(cause: unknown): BelfryError {
  const message =
    "The partition is being reloaded, so a write may or may not have been stored. Send it again with the same request_id.";
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "PARTITION_UNAVAILABLE", message }, { cause });
}
