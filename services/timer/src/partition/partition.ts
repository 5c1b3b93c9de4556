import type { Clock } from "@belfry/clock";
import type { Event } from "@belfry/engine";
import {
  answer,
  answerOf,
  type Context,
  type Decision,
  type Key,
  type Rule,
  type State,
  setClock,
  settingsOf,
} from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";
import type { Suspect } from "@belfry/store";
import type { Deliveries } from "../delivery/deliveries.js";
import type { Activity } from "./activity.js";
import type { Advance, Advanced } from "./advancer.js";
import type { Commands, Submission } from "./command-queue.js";
import { PartitionLoop } from "./partition-loop.js";
import type { PartitionObserver, PartitionOptions } from "./partition-options.js";
import { recover } from "./recover.js";
import type { WorkingSet } from "./window/working-set.js";

export const MAX_QUEUED_MOVES = 100;

/** A partition that this replica owns, for one epoch: what the rest of the server may ask of its loop. */
export class Partition {
  readonly namespace: string;
  readonly firingPrefix: string;
  readonly observer: PartitionObserver;
  readonly #clock: Clock;
  readonly #loop: PartitionLoop;
  #lastMove: Promise<unknown> = Promise.resolve();
  #queuedMoves = 0;

  private constructor(loop: PartitionLoop, options: PartitionOptions) {
    this.#loop = loop;
    this.#clock = options.steadyClock;
    this.namespace = options.namespace;
    this.firingPrefix = options.firingPrefix;
    this.observer = options.observer;
  }

  static async open(options: PartitionOptions): Promise<Partition> {
    let loop: PartitionLoop | undefined;
    const memory = options.memory.open(() => loop?.wake());
    const recovered = await recover(options, memory).catch((error: unknown) => {
      memory.close();
      throw error;
    });
    loop = new PartitionLoop(recovered, memory, options);
    const partition = new Partition(loop, options);
    const { virtualStartMs: timeMs } = options;
    if (timeMs !== undefined && !settingsOf(recovered.set).clock) {
      await partition.decide((state, context) =>
        setClock(state, { requestId: "", realMs: options.realNow(), timeMs }, context),
      );
    }
    return partition;
  }

  /** Aborts when the partition has stopped or failed. Its reason's `cause` is the failure. */
  get ended(): AbortSignal {
    return this.#loop.ended;
  }

  /** The position of the last commit. */
  get position(): number {
    return this.#loop.mark.position;
  }

  get activity(): Activity {
    return this.#loop.activity;
  }

  /** How many commits the projections are behind. */
  get checkpointLag(): number {
    return this.position - this.#loop.checkpointer.position;
  }

  get refusedCount(): number {
    return this.#loop.commands.refusedCount;
  }

  get deliveries(): Deliveries {
    return this.#loop.deliveries;
  }

  get setAsideCount(): number {
    return this.#loop.suspects.setAsideCount;
  }

  listSetAside(): Suspect[] {
    return this.#loop.suspects.list();
  }

  /** Says how many of them were set aside. */
  async retrySetAside(keys: readonly string[]): Promise<number> {
    const released = await this.#loop.suspects.release(keys);
    for (const suspect of released) if (!suspect.command) this.#loop.sidings.callBack(suspect);
    this.wake();
    return released.length;
  }

  /** Tells of each event as it is decided, before its commit, until the function that it gives is called. */
  listen(listener: (event: Event) => void): () => void {
    this.#loop.listeners.add(listener);
    return () => this.#loop.listeners.delete(listener);
  }

  /** Decides rules in order, and resolves once their events are committed. */
  async submit<Answer>(commands: Commands<Answer>): Promise<Decision<Answer>[]> {
    this.#loop.commands.checkRoom();
    return new Promise((resolve, reject) => this.enqueue({ ...commands, resolve, reject }));
  }

  /** Like `submit`, but never refused for load, and resolved before the commit's deliveries go out. */
  enqueue<Answer>(submission: Submission<Answer>): void {
    if (this.ended.aborted) submission.reject(this.ended.reason);
    else this.#loop.commands.add(submission);
    this.#loop.wake();
  }

  /** Resolves after a turn that is behind all that has been submitted, or when the partition ends. */
  nextTurn(): Promise<void> {
    return new Promise((done) => this.enqueue({ rules: [], resolve: () => done(), reject: () => done() }));
  }

  /** Submits one rule, and throws its rejection. A write names its RPC, and its subject as the first of its needs. */
  async decide<Answer>(
    rule: Rule<Answer>,
    needs: readonly Key[] = [],
    bytes = 0,
    command = "",
  ): Promise<Answer> {
    const doing = command ? { command, subjectOf: () => needs[0] } : undefined;
    const [decision] = (await this.submit({ rules: [rule], needs, bytes, doing })) as [Decision<Answer>];
    return answerOf(decision);
  }

  /** Reads in turn with the writes, so that it sees all that were answered and none that could be undone. */
  read<T>(view: (set: WorkingSet, context: Context) => T, needs: readonly Key[] = []): Promise<T> {
    return this.decide((_, context) => answer(view(this.#loop.set, context)), needs);
  }

  /** Resolves once a condition holds of committed state. It may read only what is always in memory. */
  async until(condition: (set: WorkingSet, nowMs: number) => boolean, signal?: AbortSignal): Promise<void> {
    this.ended.throwIfAborted();
    this.#loop.wake();
    return this.#loop.waits.until(() => condition(this.#loop.set, this.#loop.now()), signal);
  }

  /** Resolves with what `view` gives, once that is something. It runs now and after the subject changes. */
  async untilChanged<T>(
    key: Key<"timer" | "execution">,
    view: (state: State) => T | undefined,
    signal: AbortSignal,
  ): Promise<T> {
    let seen: T | undefined;
    const look = (): boolean => {
      seen ??= view(this.#loop.set);
      return seen !== undefined;
    };
    // The wait begins within the read, so that no commit falls between the two.
    const { wait } = await this.read(() => {
      const wait = look() ? undefined : this.#loop.waits.untilChanged(key, look, signal);
      wait?.catch(() => {});
      return { wait };
    }, [key]);
    await wait;
    return seen as T;
  }

  /** Resolves once the projections hold every write that was answered before this call. */
  async flush(): Promise<void> {
    const { position } = this;
    this.#loop.checkpointer.hurry(position);
    await this.until(() => this.#loop.checkpointer.position >= position);
  }

  /** Runs a move of the virtual clock after those before it. */
  async move<T>(move: () => Promise<T>): Promise<T> {
    if (this.#queuedMoves >= MAX_QUEUED_MOVES) {
      const message = `${MAX_QUEUED_MOVES} moves of this clock are waiting, which is the limit. Await each move.`;
      throw new BelfryError({ code: Code.RESOURCE_EXHAUSTED, reason: "TOO_MANY_MOVES", message });
    }
    this.#queuedMoves++;
    const moved = this.#lastMove.then(move).finally(() => this.#queuedMoves--);
    this.#lastMove = moved.catch(() => {});
    return moved;
  }

  /** Only within `move`. `explain` makes the error for an abort, from what the advance was waiting for. */
  async advance(
    advance: Advance,
    signal: AbortSignal,
    explain: (busy: string) => BelfryError,
  ): Promise<Advanced> {
    const { advancer } = this.#loop;
    const abandon = (): void => advancer.abandon(explain(advancer.describeBusy()));
    this.ended.throwIfAborted();
    const advanced = advancer.begin(advance);
    signal.addEventListener("abort", abandon);
    if (signal.aborted) abandon();
    this.#loop.wake();
    return advanced.finally(() => signal.removeEventListener("abort", abandon));
  }

  /** Resolves with those of the queues from which a worker with credit would get something. It needs the real clock. */
  async untilWork(queues: readonly string[], signal: AbortSignal): Promise<string[]> {
    const { dueWork } = this.#loop;
    // The loop wakes only for queues that have credit, so this sets an alarm of its own.
    const alarm = this.#clock.after(Number.POSITIVE_INFINITY, () => this.wake(), { unref: true });
    let ready: string[] = [];
    const isReady = (_: WorkingSet, nowMs: number): boolean => {
      const times = queues.map((queue) => dueWork.readyMs(queue));
      alarm.reset(Math.min(...times) - nowMs);
      ready = queues.filter((_, index) => (times[index] as number) <= nowMs);
      return ready.length > 0;
    };
    const watch = (change: 1 | -1): void => this.deliveries.subscriptions.countWatch(queues, change);
    watch(1);
    await this.until(isReady, signal).finally(() => {
      alarm.stop();
      watch(-1);
    });
    return ready;
  }

  /** Tells the loop that something outside it has changed, such as a worker's room for more. */
  wake(): void {
    this.#loop.wake();
  }

  /** Ends at once. Nothing answered is lost: the next owner replays the log. */
  abandon(cause: unknown): void {
    this.#loop.end(cause);
  }

  /** Ends after a checkpoint, so that the next owner has little to replay. */
  async stop(): Promise<void> {
    this.deliveries.dismissAll();
    // Behind the writes that are waiting, so that those are answered.
    await this.nextTurn();
    await Promise.allSettled([this.flush(), this.ended.aborted || this.#loop.suspects.stopped()]);
    const message =
      "This replica is giving the partition up. Send the request again, with the same request_id.";
    this.abandon(new BelfryError({ code: Code.UNAVAILABLE, reason: "PARTITION_MOVING", message }));
  }
}
