import { type Context, firstOccurrence, runJob } from "@belfry/engine";
import { BelfryError, type Plain, type Refusal, type ScheduleTimerRequest } from "@belfry/protocol";
import { readScheduleTimer } from "./rpc/read/read-timer-request.js";

/** Why a server would refuse this timer at `nowMs` under a free id, if it would. */
export function checkTimer(request: Plain<ScheduleTimerRequest>, nowMs: number): Refusal | undefined {
  try {
    const { timerId, schedule, rejectPast } = readScheduleTimer(request, undefined);
    const context: Context = {
      nowMs,
      resolutionMs: 1,
      sequence: 0,
      firingPrefix: "",
      random: () => 0,
      isCrowded: false,
      isOversize: false,
      noteWork: () => {},
      answerTo: (_, job) => runJob(job),
      partitionIndex: 0,
      partitionCount: 1,
    };
    const first = firstOccurrence(timerId, schedule, rejectPast, context);
    return "code" in first ? first : undefined;
  } catch (error) {
    if (error instanceof BelfryError) return error;
    throw error;
  }
}
