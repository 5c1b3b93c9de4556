import { steadyClock } from "@belfry/clock";
import {
  BelfryError,
  Code,
  type Credit,
  type Init,
  RECLAIM_GRACE_MS,
  STREAM_SILENCE_MS,
  type SubscribeResponse,
} from "@belfry/protocol";
import type { Logger } from "../logger.js";
import { backoffMs, isTransient } from "../transport/backoff.js";
import type { Connection } from "../transport/connection.js";
import { durationMs } from "../values/to-duration.js";
import { Attempts } from "./attempts.js";
import { Condition } from "./condition.js";
import type { Route } from "./handler.js";
import { Outbox } from "./outbox.js";
import { RELEASED } from "./outcome.js";
import { Subscription } from "./subscription.js";
import type { StopOptions, Worker, WorkerSettings } from "./worker.js";

/** The first try after a break is given up early, so that a second fits in the time to reclaim. */
const FIRST_CONNECT_TIMEOUT_MS = 2000;
/** A stream that ends sooner than this does not reset the backoff, or a draining replica would be hammered. */
const HEALTHY_STREAM_MS = 1000;
const MAX_FAILURES_OF_STANDING_STREAMS = 2;

/**
 * A result that the server ignores, but acknowledges in order. By then every firing that was on its way when the
 * credit went to zero has arrived and been handed back, and none is left to wait out the reclaim time.
 */
const BARRIER_TOKEN = "stopping";

export interface StreamWorkerOptions extends WorkerSettings {
  readonly connection: Connection;
  readonly routes: readonly Route[];
  readonly logger: Logger;
  readonly onStopped: () => void;
}

/** Keeps a subscription standing, one stream after another, while its attempts and results live on. */
export class StreamWorker implements Worker {
  readonly queues: readonly string[];
  readonly ready: Promise<void>;
  readonly #options: StreamWorkerOptions;
  readonly #outbox = new Outbox();
  readonly #change = new Condition();
  readonly #attempts: Attempts;
  readonly #finished: Promise<void>;
  #starting: { resolve(): void; reject(error: BelfryError): void } | undefined;
  #state: "working" | "draining" | "stopped" = "working";
  #subscription: Subscription | undefined;
  #subscribed = false;
  #lastComplaint: string | undefined;

  constructor(options: StreamWorkerOptions) {
    this.#options = options;
    this.queues = options.routes.map(({ queue }) => queue);
    this.ready = new Promise((resolve, reject) => {
      this.#starting = { resolve, reject };
    });
    const { namespace } = options.connection;
    this.#attempts = new Attempts({
      ...options,
      namespace,
      outbox: this.#outbox,
      onIdle: () => this.#change.notify(),
    });
    this.#finished = this.#keepSubscribed().finally(() => {
      this.#attempts.close();
      options.onStopped();
    });
  }

  async stop(options: StopOptions = {}): Promise<void> {
    const graceMs = durationMs(options.grace ?? this.#options.graceMs, "grace");
    if (this.#state === "working") {
      this.#state = "draining";
      this.#subscription?.write({ credits: this.#credits() });
      if (this.#subscribed) this.#outbox.result(BARRIER_TOKEN, RELEASED);
      this.#attempts.drain();
    }
    await this.#change.until(() => this.#attempts.idle, graceMs);
    this.#attempts.releaseAll();
    const unconfirmed = (): number =>
      this.#outbox.unacknowledgedTokens.filter((token) => token !== BARRIER_TOKEN).length;
    // A result is worth a reconnection, and the barrier alone is not.
    const flushed = (): boolean =>
      this.#state === "stopped" || (this.#subscribed ? this.#outbox.empty : unconfirmed() === 0);
    if (!(await this.#change.until(flushed, RECLAIM_GRACE_MS)) && unconfirmed() > 0) {
      const count = unconfirmed();
      this.#options.logger.warn(
        { count },
        `Stopped with ${count} results unconfirmed. Their firings may run again.`,
      );
    }
    this.#halt();
    await this.#finished;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Waits out a first connection or a reconnection, and says whether it ended in time. */
  awaitSubscription(timeoutMs: number): Promise<boolean> {
    return this.#change.until(() => this.#subscribed || this.#state !== "working", timeoutMs);
  }

  async #keepSubscribed(): Promise<void> {
    const stopped = (): boolean => this.#state === "stopped";
    for (let failures = 0; !stopped(); failures++) {
      const startMs = steadyClock.now();
      const { error, stood } = await this.#subscribe(
        failures <= 1 ? FIRST_CONNECT_TIMEOUT_MS : STREAM_SILENCE_MS,
      );
      if (stood && steadyClock.since(startMs) >= HEALTHY_STREAM_MS) failures = 0;
      if (error && this.#starting && !isTransient(error)) {
        // Left unhandled on purpose: a program whose worker will never run should not go on as if it did.
        this.#starting.reject(error);
        this.#starting = undefined;
        this.#halt();
      } else if (error && !stood) {
        this.#complain(error);
      }
      // Handovers come in runs, and each ends a stream, which says nothing against the server.
      const counted = stood ? Math.min(failures, MAX_FAILURES_OF_STANDING_STREAMS) : failures;
      await this.#change.until(stopped, backoffMs(counted + 1, error));
    }
  }

  async #subscribe(connectTimeoutMs: number): Promise<{ error: BelfryError | undefined; stood: boolean }> {
    const { connection, name } = this.#options;
    let stood = false;
    const subscription = new Subscription(connection.endpoint, connectTimeoutMs, {
      onResponse: (response) => {
        stood = true;
        this.#receive(response);
      },
      onLeaving: () => {
        this.#subscribed = false;
        this.#outbox.detach();
        this.#change.notify();
      },
    });
    this.#subscription = subscription;
    const runningTokens = [...this.#attempts.tokens, ...this.#outbox.unacknowledgedTokens];
    const hello = { namespace: connection.namespace, workerName: name, runningTokens };
    subscription.write({ hello, credits: this.#credits() });
    this.#outbox.attach((message) => subscription.write(message));
    this.#attempts.restate();
    return { error: await subscription.ended, stood };
  }

  #receive(response: SubscribeResponse): void {
    if (response.subscribed) {
      this.#subscribed = true;
      this.#lastComplaint = undefined;
      this.#starting?.resolve();
      this.#starting = undefined;
    }
    this.#outbox.acknowledge(response.acknowledgedCount);
    this.#attempts.receive(response);
    this.#change.notify();
  }

  #credits(): Init<Credit>[] {
    const count = this.#state === "working" ? this.#options.concurrency : 0;
    return this.queues.map((queue) => ({ queue, count }));
  }

  #halt(): void {
    this.#state = "stopped";
    if (this.#subscribed) this.#subscription?.leave();
    else this.#subscription?.cancel();
    if (this.#starting) {
      const message = "The worker was stopped before it had subscribed.";
      this.ready.catch(() => {});
      this.#starting.reject(new BelfryError({ code: Code.CANCELLED, reason: "WORKER_STOPPED", message }));
    }
    this.#change.notify();
  }

  /** Once for each kind of trouble in an outage. */
  #complain(error: BelfryError): void {
    if (error.reason === this.#lastComplaint || this.#state === "stopped") return;
    this.#lastComplaint = error.reason;
    const { address } = this.#options.connection.endpoint;
    const message = `The worker for ${this.queues.join(", ")} cannot subscribe at ${address}, and keeps trying: ${error.message}`;
    this.#options.logger.warn({ err: error, address, queues: this.queues }, message);
  }
}
