import * as wire from "@belfry/protocol";
import type { Tracer } from "@opentelemetry/api";
import type { LogFields, Logger } from "../logger.js";
import { currentExecution } from "../tracing/current-execution.js";
import { inHandlerSpan, registeredTracer } from "../tracing/handler-span.js";
import { enumNames } from "../values/enum-names.js";
import { Attempt } from "./attempt.js";
import { BlockWatch } from "./block-watch.js";
import { LazyFiring } from "./firing.js";
import type { Route } from "./handler.js";
import { PermanentError } from "./handler-errors.js";
import { Lane } from "./lane.js";
import type { Outbox } from "./outbox.js";
import { failed, isOnPurpose, type Outcome, RELEASED, succeeded } from "./outcome.js";
import { WorkerClock } from "./worker-clock.js";

export interface AttemptsOptions {
  readonly namespace: string;
  readonly routes: readonly Route[];
  readonly concurrency: number;
  readonly logger: Logger;
  readonly outbox: Outbox;
  /** Called whenever the last attempt ends. */
  readonly onIdle: () => void;
}

const abortReasons = enumNames(wire.AbortReason);

/** Runs what the server delivers, and puts exactly one result in the outbox for each attempt that still counts. */
export class Attempts {
  readonly #options: AttemptsOptions;
  readonly #clock = new WorkerClock();
  readonly #lanes = new Map<string, Lane>();
  readonly #byToken = new wire.ChurnMap<string, Attempt>();
  readonly #blocks: BlockWatch;
  #tracer: Tracer | undefined;
  #draining = false;

  constructor(options: AttemptsOptions) {
    this.#options = options;
    this.#blocks = new BlockWatch(options.logger, () => this.#runningFirings());
    for (const route of options.routes) {
      const lane: Lane = new Lane(options.concurrency, (attempt) => this.#run(attempt, route, lane));
      this.#lanes.set(route.queue, lane);
    }
  }

  get tokens(): string[] {
    return Array.from(this.#byToken.values(), ({ firing }) => firing.token);
  }

  get idle(): boolean {
    return this.#byToken.size === 0;
  }

  /** Takes the fields in the order that the protocol gives. */
  receive(response: wire.SubscribeResponse): void {
    if (response.subscribed || response.clock) this.#clock.set(response.clock);
    for (const { token, reason } of response.aborts) this.#abort(token, reason);
    for (const token of response.wokenTokens) this.#byToken.get(token)?.wake();
    if (response.firings.length > 0) this.#tracer = registeredTracer();
    for (const firing of response.firings) this.#accept(firing);
  }

  restate(): void {
    for (const attempt of this.#byToken.values()) attempt.restate();
  }

  /** From now on, hands back what has not started. */
  drain(): void {
    this.#draining = true;
    for (const lane of this.#lanes.values()) {
      for (const attempt of lane.takeWaiting()) this.#report(attempt, RELEASED);
    }
  }

  /** Aborts what still runs, and hands it back without waiting for the handlers. */
  releaseAll(): void {
    for (const attempt of [...this.#byToken.values()]) {
      attempt.abort("stopping");
      this.#report(attempt, RELEASED);
    }
  }

  close(): void {
    this.#blocks.stop();
  }

  #runningFirings(): wire.Firing[] {
    return [...this.#byToken.values()]
      .filter((attempt) => this.#lanes.get(attempt.firing.queue)?.isRunning(attempt))
      .map(({ firing }) => firing);
  }

  #accept(firing: wire.Firing): void {
    const lane = this.#lanes.get(firing.queue);
    if (this.#draining || !lane) {
      this.#options.outbox.result(firing.token, RELEASED);
    } else if (!this.#byToken.has(firing.token)) {
      const attempt = new Attempt(firing, this.#options.outbox, this.#clock);
      this.#byToken.set(firing.token, attempt);
      lane.admit(attempt);
    }
  }

  #run(attempt: Attempt, route: Route, lane: Lane): void {
    const tracer = this.#tracer;
    const { firing } = attempt;
    const finish = (settle: (attempt: Attempt, value: unknown) => Outcome, value: unknown): void => {
      this.#blocks.passed(firing);
      if (!attempt.ended) this.#report(attempt, settle(attempt, value));
      lane.leave(attempt);
    };
    let answer: Promise<unknown>;
    try {
      answer = Promise.resolve(
        tracer
          ? currentExecution.run(firing, inHandlerSpan, tracer, this.#options.namespace, firing, () =>
              handle(attempt, route),
            )
          : currentExecution.run(firing, handle, attempt, route),
      );
    } catch (thrown) {
      answer = Promise.reject(thrown);
    }
    this.#blocks.passed(firing);
    answer.then(
      (result) => finish(this.#returned, result),
      (thrown) => finish(this.#threw, thrown),
    );
  }

  readonly #returned = (attempt: Attempt, result: unknown): Outcome => {
    try {
      return succeeded(result);
    } catch (unsendable) {
      return this.#threw(attempt, unsendable);
    }
  };

  readonly #threw = (attempt: Attempt, thrown: unknown): Outcome => {
    if (thrown instanceof PermanentError) this.#log("error", attempt, "failed for good", { err: thrown });
    else if (!isOnPurpose(thrown)) this.#log("error", attempt, "threw", { err: thrown });
    return failed(thrown);
  };

  #report(attempt: Attempt, outcome: Outcome): void {
    attempt.end();
    this.#options.outbox.result(attempt.firing.token, outcome);
    this.#forget(attempt);
  }

  #abort(token: string, reason: wire.AbortReason): void {
    const attempt = this.#byToken.get(token);
    if (!attempt) return;
    attempt.abort(abortReasons.toName(reason) ?? "stale");
    this.#lanes.get(attempt.firing.queue)?.aborted(attempt, () => {
      this.#log(
        "warn",
        attempt,
        "ignored its abort, and no longer counts towards the concurrency. Use ctx.signal",
      );
    });
    this.#forget(attempt);
  }

  #forget(attempt: Attempt): void {
    this.#byToken.delete(attempt.firing.token);
    if (this.idle) this.#options.onIdle();
  }

  #log(level: keyof Logger, { firing }: Attempt, what: string, more?: LogFields): void {
    const { queue, timerId, firingId, attempt, executionId, pipelineId } = firing;
    const subject = `The handler of ${JSON.stringify(queue)}, in attempt ${attempt} at ${JSON.stringify(timerId || firingId)},`;
    const fields = { queue, timerId, firingId, attempt, executionId, pipelineId, ...more };
    this.#options.logger[level](fields, `${subject} ${what}.`);
  }
}

function handle(attempt: Attempt, { handler, parse }: Route): unknown {
  const firing = new LazyFiring(attempt.firing);
  if (parse) firing.parsePayload(parse);
  return handler(firing, attempt);
}
