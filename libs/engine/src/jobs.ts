import { type Evaluation, type EvaluationJob, evaluateInFull } from "./pipelines/expressions/evaluate.js";
import { type Walked, type WalkJob, walkInFull } from "./timers/walk.js";

/**
 * Work that a rule needs done, and that has proved too slow for the thread that every tenant shares. A job and its
 * answer are plain data, and the answer depends on the job alone, so it may be worked out anywhere.
 */
export type Job = EvaluationJob | WalkJob;

export type AnswerTo<J extends Job> = J extends WalkJob ? Walked : Evaluation;

/** It may take seconds. */
export function runJob<J extends Job>(job: J): AnswerTo<J> {
  return (job.kind === "walk" ? walkInFull(job) : evaluateInFull(job)) as AnswerTo<J>;
}
