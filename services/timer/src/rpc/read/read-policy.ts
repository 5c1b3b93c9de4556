import {
  type BreakerPolicy,
  DEFAULT_RETRY,
  DEFAULT_TIMEOUTS,
  type PartitionShare,
  type Rate,
  type Retry,
  type Timeouts as TimeoutsRecord,
} from "@belfry/engine";
import type { CircuitBreaker, Plain, RateLimit, RetryPolicy, Timeouts } from "@belfry/protocol";
import { invalid } from "./invalid.js";
import { readDuration } from "./read-time.js";

export function readRetry(field: string, retry: Plain<RetryPolicy>): Retry {
  const { initialDelay, maxDelay, jitter = DEFAULT_RETRY.jitter } = retry;
  const factor = retry.factor === 0 ? DEFAULT_RETRY.factor : retry.factor;
  if (!(factor >= 1 && Number.isFinite(factor)))
    throw invalid(`${field}.factor`, `${factor} must be at least 1.`);
  if (!(jitter >= 0 && jitter <= 1)) throw invalid(`${field}.jitter`, `${jitter} must be from 0 to 1.`);

  const givenMaxMs = maxDelay && readDuration(`${field}.max_delay`, maxDelay);
  const initialDelayMs = initialDelay
    ? readDuration(`${field}.initial_delay`, initialDelay)
    : Math.min(DEFAULT_RETRY.initialDelayMs, givenMaxMs ?? Number.POSITIVE_INFINITY);
  const maxDelayMs = givenMaxMs ?? Math.max(DEFAULT_RETRY.maxDelayMs, initialDelayMs);
  if (maxDelayMs < initialDelayMs) {
    throw invalid(
      `${field}.max_delay`,
      `${maxDelayMs / 1000}s is shorter than initial_delay, ${initialDelayMs / 1000}s.`,
    );
  }
  return {
    maxAttempts: retry.maxAttempts || DEFAULT_RETRY.maxAttempts,
    initialDelayMs,
    factor,
    maxDelayMs,
    jitter,
  };
}

export function readTimeouts(field: string, { attempt, heartbeat, total }: Plain<Timeouts>): TimeoutsRecord {
  return {
    attemptMs: attempt ? readDuration(`${field}.attempt`, attempt, 1) : DEFAULT_TIMEOUTS.attemptMs,
    heartbeatMs: heartbeat ? readDuration(`${field}.heartbeat`, heartbeat, 1) : 0,
    totalMs: total ? readDuration(`${field}.total`, total, 1) : 0,
  };
}

/** The rate of the whole namespace. Each partition's bucket must hold at least one token. */
export function readRate(
  field: string,
  { count, period, burst }: Plain<RateLimit>,
  share: PartitionShare,
): Rate {
  const periodMs = period ? readDuration(`${field}.period`, period, 1) : 1000;
  // The lower bound keeps the wait for a token within what a time can hold.
  if (!(Number.isFinite(count) && count > 0 && periodMs / count < 1e14))
    throw invalid(`${field}.count`, `${count} must be above 0.`);
  checkShareable(`${field}.burst`, burst, share);
  return { count, periodMs, burst: burst || share.partitionCount };
}

export function readBreaker(field: string, breaker: Plain<CircuitBreaker>): BreakerPolicy {
  return {
    failureThreshold: breaker.failureThreshold || 5,
    resetMs: breaker.resetTimeout ? readDuration(`${field}.reset_timeout`, breaker.resetTimeout, 1) : 30_000,
    successThreshold: breaker.successThreshold || 1,
  };
}

/** A limit on a whole namespace must leave each of its partitions at least one. */
export function checkShareable(
  field: string,
  limit: number,
  { partitionCount }: Pick<PartitionShare, "partitionCount">,
): void {
  if (limit === 0 || limit >= partitionCount) return;
  throw invalid(
    field,
    `${limit} is too small to share between ${partitionCount} partitions. Give at least ${partitionCount}.`,
  );
}
