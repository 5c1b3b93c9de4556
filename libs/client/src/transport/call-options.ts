import type { Duration } from "@belfry/clock";

export interface CallOptions {
  /** Rejects the call with the signal's reason. A write that was already sent may still take effect. */
  readonly signal?: AbortSignal | undefined;
}

export interface WaitOptions extends CallOptions {
  /** Gives up with DEADLINE_EXCEEDED after this much real time. By default a wait has no limit. */
  readonly timeout?: Duration | undefined;
}

export interface RequestIdOptions {
  /** Makes a repeat of the call give the first answer, and spare what has come since. The default is a random one. */
  readonly requestId?: string | undefined;
}

export interface ListOptions extends CallOptions {
  /** How many items are fetched at a time, up to 1,000. The default is 100. */
  readonly pageSize?: number | undefined;
}
