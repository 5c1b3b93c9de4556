import type { Clock } from "@belfry/clock";
import type { AnswerTo, Event, Firing, Job, PartitionShare, Stamp, State } from "@belfry/engine";
import type { Plain, TraceContext } from "@belfry/protocol";
import type { PartitionStore, SuspectStore } from "@belfry/store";
import type { Logger } from "pino";
import type { CarefulSteps } from "../sharing/careful-steps.js";
import type { MemoryShare } from "../sharing/memory-share.js";
import type { Pace } from "../sharing/thread-share.js";
import type { PartitionCounters } from "../telemetry/partition-counters.js";

/** An event as it was applied. */
export interface Applied extends Stamp {
  readonly event: Event;
  /** The firing that it names, as that was before. */
  readonly firing: Firing | undefined;
}

/** Telemetry's view of a partition. It is told only of what has been committed. */
export interface PartitionObserver {
  readonly counters?: PartitionCounters | undefined;
  /** `nowMs` is the namespace's time as the commit's effects begin. */
  committed(applied: readonly Applied[], state: State, commitMs: number, nowMs: number): void;
  /** The parent for the handler's spans, in the delivery that has just started. */
  traceOf(firing: Firing): Plain<TraceContext> | undefined;
}

/** The replica's right to its partitions, as far as it can tell without asking Postgres. */
export interface Tenure {
  /** Whether no other replica can have taken over yet. */
  isCertain(): boolean;
  /** Resolves after the next renewal of the lease, and rejects if the lease is lost. */
  renewed(): Promise<void>;
}

/** All that a partition gets from outside, so that a simulation can stand in for each. */
export interface PartitionOptions extends PartitionShare {
  readonly namespace: string;
  /** Begins the id of each firing. */
  readonly firingPrefix: string;
  /** Set if the namespace's clock is virtual. */
  readonly virtualStartMs: number | undefined;
  readonly resolutionMs: number;
  readonly store: PartitionStore;
  readonly suspectStore: SuspectStore;
  readonly tenure: Tenure;
  /** Its part of what the replica's partitions share. */
  readonly pace: Pace;
  readonly memory: MemoryShare;
  readonly carefulSteps: CarefulSteps;
  /** Does a job off this thread. */
  runJob<J extends Job>(job: J, signal: AbortSignal): Promise<AnswerTo<J>>;
  /** For waits and liveness, which follow real time whatever the namespace's clock does. */
  readonly steadyClock: Clock;
  /** The real time, as Postgres has it. */
  realNow(): number;
  random(): number;
  readonly observer: PartitionObserver;
  readonly log: Logger;
}
