import { aimAdvance, earlierTarget, stepClock } from "@belfry/engine";
import { BelfryError, Code, MAX_TIME_MS } from "@belfry/protocol";
import type { Deliveries } from "../delivery/deliveries.js";
import type { DueWork } from "./due-work.js";
import type { Turn } from "./turn.js";
import type { Pager } from "./window/pager.js";

/** Rounds of deliveries at one instant, each set off by the last, after which that is taken for a loop. */
export const MAX_ROUNDS_AT_ONE_INSTANT = 1000;

export interface Advance {
  readonly requestId: string;
  /** Gives the time to stop at, from the time at the start. May throw a `BelfryError`. */
  readonly target: ((nowMs: number) => number) | "next deadline" | "idle";
  readonly ignoreRunning: boolean;
  readonly maxSteps: number;
}

export interface Advanced {
  readonly nowMs: number;
  readonly stepCount: number;
}

interface Progress extends Advance {
  targetMs: number | undefined;
  stepCount: number;
  roundCount: number;
  /** The number of the first event after the last step. */
  sinceSequence: number;
  outcome: Advanced | BelfryError | undefined;
  settle(outcome: Advanced | BelfryError): void;
}

/**
 * Steps a virtual clock from deadline to deadline. It is a stage of the turn, so the result that
 * settles one instant, the step to the next and the deliveries due there share a commit.
 */
export class Advancer {
  #current: Progress | undefined;

  constructor(
    private readonly dueWork: DueWork,
    private readonly deliveries: Deliveries,
    private readonly pager: Pager,
    private readonly realNow: () => number,
  ) {}

  /** One at a time. */
  begin(advance: Advance): Promise<Advanced> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: Advanced | BelfryError): void =>
        outcome instanceof BelfryError ? reject(outcome) : resolve(outcome);
      this.#current = {
        ...advance,
        targetMs: undefined,
        stepCount: 0,
        roundCount: 0,
        sinceSequence: Number.POSITIVE_INFINITY,
        outcome: undefined,
        settle,
      };
    });
  }

  /** Ends the advance where it has got to. */
  abandon(error: BelfryError): void {
    this.#current?.settle(error);
    this.#current = undefined;
  }

  /** What an advance is waiting for, in words. */
  describeBusy(): string {
    const awake = this.deliveries
      .awakeAttempts(5)
      .map(
        (firing) =>
          `${JSON.stringify(firing.timerId || firing.id)} on queue ${JSON.stringify(firing.work?.queue)}`,
      );
    if (awake.length > 0) return `Still running: ${awake.join(", ")}.`;
    return this.dueWork.lastTaken
      ? `The last to fire was ${JSON.stringify(this.dueWork.lastTaken)}.`
      : "Nothing has fired.";
  }

  /** A stage of the turn, after due work. Says whether the clock moved, so that more may be due. */
  async step(turn: Turn): Promise<boolean> {
    const advance = this.#current;
    if (!advance || advance.outcome) return false;
    try {
      return await this.#step(turn, advance);
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      advance.outcome = error;
      return false;
    }
  }

  afterCommit(): void {
    if (!this.#current?.outcome) return;
    this.#current.settle(this.#current.outcome);
    this.#current = undefined;
  }

  async #step(turn: Turn, advance: Progress): Promise<boolean> {
    this.#countRound(turn, advance);
    if (!this.#isSettled(turn, advance)) return false;

    const deadlineMs = await this.#nextDeadline(turn, advance);
    advance.targetMs ??= await this.#aim(turn, advance, deadlineMs);
    const toMs = Math.min(deadlineMs, advance.targetMs);
    if (toMs <= turn.nowMs || toMs > MAX_TIME_MS) {
      advance.outcome = { nowMs: turn.nowMs, stepCount: advance.stepCount };
      return false;
    }
    if (toMs === deadlineMs) this.#countStep(advance);
    await turn.run(() => turn.decide((state) => stepClock(state, toMs, this.realNow())));
    advance.roundCount = 0;
    advance.sinceSequence = turn.sequence;
    return true;
  }

  /** Derived from state alone. What this turn has for workers must reach them before time moves on. */
  #isSettled(turn: Turn, advance: Progress): boolean {
    if (turn.isFull || this.deliveries.isAnyInTransit() || !this.dueWork.isCertain) return false;
    return (
      this.dueWork.nextMs() > turn.nowMs &&
      (advance.ignoreRunning || this.deliveries.awakeAttempts(1).length === 0)
    );
  }

  /** A timer that no worker would take needs no stop on the way to a time, but is a deadline to go to. */
  async #nextDeadline(turn: Turn, advance: Progress): Promise<number> {
    let deadlineMs = this.dueWork.nextMs();
    if (typeof advance.target === "function") return deadlineMs;
    for (const lane of turn.set.lanes.all)
      deadlineMs = Math.min(deadlineMs, await this.pager.firstDueAfter(lane, turn.nowMs));
    return deadlineMs;
  }

  async #aim(turn: Turn, { target, requestId }: Progress, deadlineMs: number): Promise<number> {
    if (target === "idle") return Number.POSITIVE_INFINITY;
    const earlierMs = earlierTarget(turn.set, requestId);
    if (earlierMs !== undefined) return earlierMs;
    const nextMs = Number.isFinite(deadlineMs) ? deadlineMs : turn.nowMs;
    const targetMs = target === "next deadline" ? nextMs : target(turn.nowMs);
    await turn.run(() => turn.decide((state) => aimAdvance(state, requestId, targetMs)));
    return targetMs;
  }

  #countRound(turn: Turn, advance: Progress): void {
    if (advance.sinceSequence > turn.sequence) advance.sinceSequence = turn.sequence;
    if (this.dueWork.newestTaken < advance.sinceSequence) return;
    this.dueWork.newestTaken = 0;
    this.#countStep(advance);
    if (++advance.roundCount > MAX_ROUNDS_AT_ONE_INSTANT) {
      throw this.#stepLimit(
        `${MAX_ROUNDS_AT_ONE_INSTANT} rounds of deliveries at one instant`,
        "Does a handler re-arm its timer with no delay?",
      );
    }
  }

  #countStep(advance: Progress): void {
    if (++advance.stepCount > advance.maxSteps) {
      throw this.#stepLimit(`${advance.maxSteps} steps`, "Raise max_steps, or advance less far.");
    }
  }

  #stepLimit(limit: string, advice: string): BelfryError {
    const message = `max_steps: the advance stopped at its limit of ${limit}. ${this.describeBusy()} ${advice}`;
    return new BelfryError({ code: Code.RESOURCE_EXHAUSTED, reason: "STEP_LIMIT", message });
  }
}
