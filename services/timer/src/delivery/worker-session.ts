import {
  endAttempt,
  firingIdOfToken,
  type Key,
  mayBeFiringId,
  type Rejected,
  type Rule,
  reclaimAttempt,
  recordHeartbeat,
  useQueue,
} from "@belfry/engine";
import {
  AbortReason,
  BelfryError,
  type Hello,
  MAX_PROGRESS_BYTES,
  type Plain,
  type SubscribeRequest,
  toMs,
} from "@belfry/protocol";
import type { Partition } from "../partition/partition.js";
import { SET_ASIDE } from "../partition/suspects.js";
import { bytesOfEnding, cleanText, readResult } from "./read-result.js";
import { Subscriber, type WorkerLink } from "./subscriber.js";

const MAX_WORKER_NAME_CHARS = 100;

/** Turns what one worker says into commands for one partition. It knows nothing of gRPC. */
export class WorkerSession {
  readonly #subscriber: Subscriber;

  constructor(
    private readonly partition: Partition,
    hello: Plain<Hello>,
    link: WorkerLink,
  ) {
    partition.ended.throwIfAborted();
    this.#subscriber = new Subscriber(cleanText(hello.workerName, MAX_WORKER_NAME_CHARS), link);
    partition.deliveries.attach(this.#subscriber);
    if (hello.runningTokens.length > 0) this.#reclaim(hello.runningTokens);
  }

  /** Takes a valid message, the first included. Resolves when it is committed, or the link has been closed. */
  receive({ credits, heartbeats, sleeps, results }: Plain<SubscribeRequest>): Promise<void> {
    const subscriber = this.#subscriber;
    const { deliveries } = this.partition;
    const rules: Rule<unknown>[] = [];
    const needs: Key[] = [];
    let bytes = 0;
    for (const { queue, count } of credits) {
      deliveries.subscriptions.setCredit(subscriber, queue, count);
      rules.push((state) => useQueue(state, queue));
    }
    for (const { token, progress } of heartbeats) {
      // The sign of life counts even if what came with it is too large to keep.
      const kept = progress && progress.length <= MAX_PROGRESS_BYTES ? progress : undefined;
      rules.push((state) => recordHeartbeat(state, token, kept));
      bytes += kept?.length ?? 0;
    }
    for (const { token, wakeTime } of sleeps) deliveries.sleep(token, wakeTime && toMs(wakeTime));
    for (const result of results) {
      const ending = readResult(result);
      deliveries.addNeeds(result.token, needs);
      rules.push((state, context) => endAttempt(state, result.token, ending, context));
      bytes += bytesOfEnding(ending);
    }

    const firstResult = rules.length - results.length;
    const subjectOf = (index: number): Key | undefined => this.#firingOf(results[index - firstResult]?.token);
    return new Promise((done) =>
      this.partition.enqueue({
        rules,
        needs,
        bytes,
        doing: { command: "", subjectOf },
        resolve: (decisions) => {
          let refused: Rejected | undefined;
          for (const [index, decision] of decisions.entries()) {
            if (decision.kind === "accepted") continue;
            // Were the stream ended for it, the result would only come again on the next.
            if (decision.refusal.reason === SET_ASIDE) deliveries.forget(subjectOf(index)?.id ?? "");
            else refused ??= decision;
          }
          if (refused) subscriber.link.close(new BelfryError(refused.refusal));
          else subscriber.acknowledgedCount += results.length;
          if (!subscriber.isConfirmed) this.partition.wake();
          subscriber.isConfirmed ||= !refused;
          done();
        },
        reject: (error) => {
          subscriber.link.close(error);
          done();
        },
      }),
    );
  }

  /** The worker has caught up with its reading. */
  drained(): void {
    this.#subscriber.isCongested = false;
    this.partition.wake();
  }

  /** Starts nothing more, and resolves once all that was started has been sent. */
  finish(): Promise<void> {
    this.partition.deliveries.subscriptions.remove(this.#subscriber);
    return this.partition.nextTurn();
  }

  /** The stream is over. Its attempts wait to be reclaimed. */
  close(): void {
    this.partition.deliveries.detach(this.#subscriber);
    this.partition.wake();
  }

  /** What is running is taken over at once, which stops its grace. Whether the rest still counts is for a rule to say. */
  #reclaim(tokens: readonly string[]): void {
    const [subscriber, { deliveries }] = [this.#subscriber, this.partition];
    const needs: Key[] = [];
    for (const token of tokens) if (!deliveries.reclaim(subscriber, token)) deliveries.addNeeds(token, needs);
    this.partition.enqueue<boolean>({
      rules: tokens.map((token) => (state, context) => reclaimAttempt(state, token, context)),
      needs,
      resolve: (decisions) => {
        for (const [index, token] of tokens.entries()) {
          const decision = decisions[index];
          if (deliveries.adoptIfOrphan(subscriber, token)) continue;
          if (decision?.kind === "accepted" && decision.answer) deliveries.addStraggler(subscriber, token);
          else subscriber.aborts.push({ token, reason: AbortReason.STALE });
        }
      },
      reject: (error) => subscriber.link.close(error),
    });
  }

  #firingOf(token = ""): Key | undefined {
    const id = firingIdOfToken(token);
    return mayBeFiringId(id, this.partition.firingPrefix) ? { kind: "firing", id } : undefined;
  }
}
