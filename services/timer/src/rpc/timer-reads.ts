import { isFinished, timerNotFound, timerOf } from "@belfry/engine";
import { BelfryError, type TimerService, toTimestamp } from "@belfry/protocol";
import type { PartitionHandlers } from "../routing/route.js";
import { previewSchedule } from "./preview-schedule.js";
import { readPageSize } from "./read/read-page.js";
import { readSchedule } from "./read/read-schedule.js";
import { readId } from "./read/read-text.js";
import { readTime } from "./read/read-time.js";
import { showTimer } from "./show/show-timer.js";

export type TimerReads = "getTimer" | "waitTimer" | "previewSchedule";

const DEFAULT_PREVIEW_COUNT = 10;

/** The RPCs of TimerService that change nothing. */
export const TIMER_READS: PartitionHandlers<typeof TimerService, TimerReads> = {
  async getTimer({ partition }, request) {
    const id = readId("timer_id", request.timerId);
    const timer = await partition.read((state) => timerOf(state, id), [{ kind: "timer", id }]);
    if (!timer) throw new BelfryError(timerNotFound(id));
    return { timer: showTimer(timer, partition) };
  },

  async waitTimer({ partition }, request, call) {
    const id = readId("timer_id", request.timerId);
    const { timer } = await partition.untilChanged(
      { kind: "timer", id },
      (state) => {
        const timer = timerOf(state, id);
        return !timer || isFinished(timer) ? { timer } : undefined;
      },
      call.signal,
    );
    if (!timer) throw new BelfryError(timerNotFound(id));
    return { timer: showTimer(timer, partition) };
  },

  async previewSchedule({ partition }, request, call) {
    const schedule = readSchedule(request.schedule);
    const count = readPageSize(request.count, "count", DEFAULT_PREVIEW_COUNT);
    const afterMs = request.afterTime
      ? readTime("after_time", request.afterTime)
      : await partition.read((_, { nowMs }) => nowMs);
    return {
      times: (
        await previewSchedule(schedule, afterMs, count, { tenant: partition.namespace, signal: call.signal })
      ).map(toTimestamp),
    };
  },
};
