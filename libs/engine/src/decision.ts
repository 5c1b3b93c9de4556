import type { Refusal } from "@belfry/protocol";
import { BelfryError } from "@belfry/protocol";
import type { Event } from "./event.js";
import type { AnswerTo, Job } from "./jobs.js";
import type { State } from "./state.js";

/** Which of its namespace's partitions this is. */
export interface PartitionShare {
  readonly partitionIndex: number;
  readonly partitionCount: number;
}

/** This partition's part of a limit that holds for the whole namespace. The parts add up to it. */
export function shareOf(limit: number, { partitionIndex, partitionCount }: PartitionShare): number {
  return Math.floor(limit / partitionCount) + (partitionIndex < limit % partitionCount ? 1 : 0);
}

/** All that a rule knows beyond the state. What it draws from here goes into its events. */
export interface Context extends PartitionShare {
  readonly nowMs: number;
  /** The number that the next event will have. */
  readonly sequence: number;
  /** Begins the id of each firing, and is unique to the partition. */
  readonly firingPrefix: string;
  /** Due times are rounded up to a multiple of this. */
  readonly resolutionMs: number;
  /** Whether the commit is so large that work which can wait for the next one should. */
  readonly isCrowded: boolean;
  /** Whether it is so large that even the stopping and undoing of nodes should. */
  readonly isOversize: boolean;
  /** Counts work that makes no event towards `isCrowded`, in steps of about 10 ns. */
  noteWork(steps: number): void;
  /**
   * The answer to a job, which `key` tells from all others. Until that is known this throws `AnswerPending`, and
   * whoever runs the rule has the job done elsewhere and runs the rule again.
   */
  answerTo<J extends Job>(key: string, job: J): AnswerTo<J>;
  /** From 0, inclusive, to 1. */
  random(): number;
}

/** Thrown by `Context.answerTo`. */
export class AnswerPending extends Error {
  constructor(
    readonly key: string,
    readonly job: Job,
  ) {
    super("a job has yet to be done");
  }
}

/** A command bound to the function that decides it. Pure and synchronous. */
export type Rule<Answer = void> = (state: State, context: Context) => Decision<Answer>;

export type Decision<Answer = void> = Accepted<Answer> | Rejected;

export interface Accepted<Answer> {
  readonly kind: "accepted";
  readonly answer: Answer;
  readonly events: readonly Event[];
}

export interface Rejected {
  readonly kind: "rejected";
  readonly refusal: Refusal;
}

export function accept(...events: Event[]): Accepted<void> {
  return { kind: "accepted", answer: undefined, events };
}

export function answer<Answer>(value: Answer, ...events: Event[]): Accepted<Answer> {
  return { kind: "accepted", answer: value, events };
}

export function reject(refusal: Refusal): Rejected {
  return { kind: "rejected", refusal };
}

/** Throws a rejection. */
export function answerOf<Answer>(decision: Decision<Answer>): Answer {
  if (decision.kind === "rejected") throw new BelfryError(decision.refusal);
  return decision.answer;
}
