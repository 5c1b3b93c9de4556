import type { Duration } from "@belfry/clock";
import * as wire from "@belfry/protocol";
import { checkCount, checkNumber, checkOptions } from "../values/checks.js";
import { type EnumName, enumNames } from "../values/enum-names.js";
import { fromDurationMessage, toDurationMessage } from "../values/to-duration.js";

export type BreakerState = EnumName<typeof wire.BreakerState>;

/** A token bucket, full at first. As read back, its period is in milliseconds. */
export interface RateLimit<D extends Duration = Duration> {
  /** How many attempts may start in each period. */
  readonly count: number;
  /** The default is 1 second. */
  readonly period?: D | undefined;
  /** How many may start together. The default is 1 in each partition, which spaces its starts evenly. */
  readonly burst?: number | undefined;
}

/** Holds work back while what it calls is failing. As read back, its timeout is in milliseconds. */
export interface CircuitBreaker<D extends Duration = Duration> {
  /** It opens after this many failures in a row. The default is 5. */
  readonly failureThreshold?: number | undefined;
  /** After being open this long it lets a probe through. The default is 30 seconds. */
  readonly resetTimeout?: D | undefined;
  /** It closes after this many probes in a row have succeeded. The default is 1. */
  readonly successThreshold?: number | undefined;
}

/** What is left out stays, and `null` removes a control. */
export interface QueueControls {
  /** The most attempts that run at a time, over all workers. */
  readonly concurrencyLimit?: number | null | undefined;
  readonly rateLimit?: RateLimit | null | undefined;
  readonly circuitBreaker?: CircuitBreaker | null | undefined;
}

export interface Queue {
  readonly name: string;
  readonly paused: boolean;
  readonly concurrencyLimit: number | undefined;
  readonly rateLimit: RateLimit<number> | undefined;
  readonly circuitBreaker: CircuitBreaker<number> | undefined;
  readonly breakerState: BreakerState | undefined;
  /** Live timers. */
  readonly timerCount: number;
  /** Firings that are due and wait for a worker: the backlog. */
  readonly dueCount: number;
  readonly runningCount: number;
  readonly deadLetterCount: number;
  readonly oldestDueAgeMs: number | undefined;
  readonly workerCount: number;
}

const breakerStates = enumNames(wire.BreakerState);

export function toConfigureRequest(controls: QueueControls): wire.Init<wire.ConfigureQueueRequest> {
  checkOptions(controls, ["concurrencyLimit", "rateLimit", "circuitBreaker"], "controls");
  const { concurrencyLimit, rateLimit, circuitBreaker } = controls;
  return {
    concurrencyLimit: concurrencyLimit === null ? 0 : checkCount(concurrencyLimit, "concurrencyLimit"),
    rateLimit: rateLimit === null || rateLimit === undefined ? undefined : toRateLimitMessage(rateLimit),
    removeRateLimit: rateLimit === null,
    circuitBreaker:
      circuitBreaker === null || circuitBreaker === undefined ? undefined : toBreakerMessage(circuitBreaker),
    removeCircuitBreaker: circuitBreaker === null,
  };
}

export function toRateLimitMessage(limit: RateLimit): wire.Init<wire.RateLimit> {
  checkOptions(limit, ["count", "period", "burst"], "rateLimit");
  return {
    count: checkNumber(limit.count, "rateLimit.count", 0),
    period: toDurationMessage(limit.period, "rateLimit.period"),
    burst: checkCount(limit.burst, "rateLimit.burst"),
  };
}

export function toBreakerMessage(breaker: CircuitBreaker): wire.Init<wire.CircuitBreaker> {
  checkOptions(breaker, ["failureThreshold", "resetTimeout", "successThreshold"], "circuitBreaker");
  return {
    failureThreshold: checkCount(breaker.failureThreshold, "circuitBreaker.failureThreshold"),
    resetTimeout: toDurationMessage(breaker.resetTimeout, "circuitBreaker.resetTimeout"),
    successThreshold: checkCount(breaker.successThreshold, "circuitBreaker.successThreshold"),
  };
}

export function toQueue(message: wire.Queue | undefined): Queue {
  if (!message) throw new TypeError("The server's answer has no queue.");
  const { rateLimit, circuitBreaker } = message;
  return {
    name: message.queue,
    paused: message.paused,
    concurrencyLimit: message.concurrencyLimit || undefined,
    rateLimit: rateLimit && {
      count: rateLimit.count,
      period: fromDurationMessage(rateLimit.period),
      burst: rateLimit.burst || undefined,
    },
    circuitBreaker: circuitBreaker && {
      failureThreshold: circuitBreaker.failureThreshold || undefined,
      resetTimeout: fromDurationMessage(circuitBreaker.resetTimeout),
      successThreshold: circuitBreaker.successThreshold || undefined,
    },
    breakerState: breakerStates.toName(message.breakerState),
    timerCount: message.timerCount,
    dueCount: message.dueCount,
    runningCount: message.runningCount,
    deadLetterCount: message.deadLetterCount,
    oldestDueAgeMs: fromDurationMessage(message.oldestDueAge),
    workerCount: message.workerCount,
  };
}
