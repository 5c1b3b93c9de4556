import {
  AnswerPending,
  type Context,
  invalidSchedule,
  nextAfter,
  type Schedule,
  type Series,
} from "@belfry/engine";
import { BelfryError, MAX_TIME_MS } from "@belfry/protocol";
import { RecurrenceError } from "@belfry/recurrence";
import { runAside } from "../sharing/side-thread.js";
import { thread } from "../sharing/thread-share.js";

/** Whose work it is, and until when it is wanted. */
export interface Asking {
  readonly tenant: string;
  readonly signal: AbortSignal;
}

const NOT_HERE: Pick<Context, "answerTo"> = {
  answerTo(key, job) {
    throw new AnswerPending(key, job);
  },
};

/** The first times strictly after `afterMs` of a schedule that is set then. */
export async function previewSchedule(
  schedule: Schedule,
  afterMs: number,
  count: number,
  asking: Asking,
): Promise<number[]> {
  const { rule, series } = schedule;
  if (rule.case === "fireMs" || rule.case === "delayMs") {
    const timeMs = rule.case === "fireMs" ? rule.value : afterMs + rule.value;
    return timeMs > afterMs && timeMs <= MAX_TIME_MS ? [timeMs] : [];
  }
  try {
    const times: number[] = [];
    const pace = thread.pacerOf(asking.tenant, asking.signal);
    while (times.length < Math.min(count, series?.maxCount || count)) {
      await pace();
      const timeMs = await next({ schedule, anchorMs: afterMs }, times.at(-1) ?? afterMs, asking);
      if (timeMs === undefined) break;
      times.push(timeMs);
    }
    return times;
  } catch (error) {
    throw error instanceof RecurrenceError
      ? new BelfryError(invalidSchedule(error.field, error.message))
      : error;
  }
}

async function next(
  series: Series,
  afterMs: number,
  { tenant, signal }: Asking,
): Promise<number | undefined> {
  try {
    return nextAfter(series, afterMs, NOT_HERE);
  } catch (error) {
    if (!(error instanceof AnswerPending && error.job.kind === "walk")) throw error;
    const walked = await runAside(tenant, error.job, signal);
    if ("problem" in walked) throw new RecurrenceError(walked.field, walked.problem);
    return walked.nextMs;
  }
}
