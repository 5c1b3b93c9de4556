import {
  backfillTimer,
  bytesOfWork,
  cancelTimer,
  type Key,
  type Rule,
  type Scheduled,
  type ScheduleTimer,
  scheduleTimer,
  setTimerPaused,
  type TimerWrite,
  timerOf,
  triggerTimer,
  updateTimer,
} from "@belfry/engine";
import type { Init, Timer, TimerService } from "@belfry/protocol";
import type { Database } from "@belfry/store";
import type { Partition } from "../partition/partition.js";
import type { PartitionHandlers } from "../routing/route.js";
import { cancelMatching } from "./cancel-matching.js";
import { checkItemNamespace, decideEach, type Item, itemError } from "./decide-each.js";
import { checkBatch, invalid } from "./read/invalid.js";
import { readTime } from "./read/read-time.js";
import { readScheduleTimer, readTimerWrite, readUpdateTimer } from "./read/read-timer-request.js";
import { traceOfCall } from "./read/read-trace.js";
import { showTime } from "./show/show-time.js";
import { showTimer } from "./show/show-timer.js";
import { vetRules } from "./vet-rules.js";

export type TimerWrites =
  | `${"schedule" | "cancel"}Timer${"" | "s"}`
  | `${"update" | "pause" | "resume" | "trigger" | "backfill"}Timer`;

/** The RPCs of TimerService that change timers. */
export function timerWrites(database: Database): PartitionHandlers<typeof TimerService, TimerWrites> {
  return {
    async scheduleTimer({ partition }, request, call) {
      const command = readScheduleTimer(request, traceOfCall(call));
      const { key, rule, bytes } = scheduling(command);
      const { outcome, dueMs } = await partition.decide(rule, [key], bytes, "ScheduleTimer");
      return { timerId: command.timerId, outcome, nextFireTime: showTime(dueMs) };
    },

    async scheduleTimers({ partition }, { timers }, call) {
      checkBatch("timers", timers);
      const trace = traceOfCall(call);
      const badRules = await vetRules(partition, timers, call.signal);
      const ids: string[] = [];
      const decisions = await decideEach(partition, "ScheduleTimer", timers, (request, index) => {
        checkItemNamespace(request, partition);
        const command = readScheduleTimer(request, trace);
        ids[index] = command.timerId;
        if (badRules.has(index)) throw badRules.get(index);
        return scheduling(command);
      });
      const results = decisions.map((decision, index) => {
        const scheduled = decision.kind === "accepted" ? decision.answer : undefined;
        return {
          timerId: ids[index],
          outcome: scheduled?.outcome,
          nextFireTime: showTime(scheduled?.dueMs),
          error: itemError(decision),
        };
      });
      return { results };
    },

    async updateTimer({ partition }, request) {
      const command = readUpdateTimer(request);
      return change(
        partition,
        "UpdateTimer",
        command,
        (state, context) => updateTimer(state, command, context),
        request.payload?.length,
      );
    },

    async cancelTimer({ partition }, request) {
      const command = readTimerWrite(request);
      const { timer, answer } = await change(partition, "CancelTimer", command, (state, context) =>
        cancelTimer(state, command, context),
      );
      return { timer, cancelled: answer };
    },

    async cancelTimers(hosted, { timers, filter, all, requestId }) {
      if (filter || all) {
        if (timers.length > 0) throw invalid("timers, filter", "both are set. Give one of them.");
        return { cancelledCount: await cancelMatching(database, hosted, { filter, all, requestId }) };
      }
      if (requestId && timers.some((timer) => !timer.requestId))
        throw invalid(
          "request_id",
          "applies only with a filter. Give each of `timers` a request_id of its own.",
        );
      checkBatch("timers", timers);
      const decisions = await decideEach(
        hosted.partition,
        "CancelTimer",
        timers,
        (request): Item<boolean> => {
          checkItemNamespace(request, hosted.partition);
          const command = readTimerWrite(request);
          return { key: keyOf(command), rule: (state, context) => cancelTimer(state, command, context) };
        },
      );
      const results = decisions.map((decision) => ({
        cancelled: decision.kind === "accepted" && decision.answer,
        error: itemError(decision),
      }));
      return { results, cancelledCount: results.filter((result) => result.cancelled).length };
    },

    async pauseTimer({ partition }, request) {
      const command = readTimerWrite(request);
      return change(partition, "PauseTimer", command, (state) => setTimerPaused(state, command, true));
    },

    async resumeTimer({ partition }, request) {
      const command = readTimerWrite(request);
      return change(partition, "ResumeTimer", command, (state) => setTimerPaused(state, command, false));
    },

    async triggerTimer({ partition }, request) {
      const command = readTimerWrite(request);
      return change(partition, "TriggerTimer", command, (state, context) =>
        triggerTimer(state, command, context),
      );
    },

    async backfillTimer({ partition }, request) {
      const { startTime, endTime } = request;
      if (!startTime) throw invalid("start_time", "is required.");
      const command = {
        ...readTimerWrite(request),
        startMs: readTime("start_time", startTime),
        endMs: endTime && readTime("end_time", endTime),
      };
      return {
        count: await partition.decide(
          (state, context) => backfillTimer(state, command, context),
          [keyOf(command)],
          0,
          "BackfillTimer",
        ),
      };
    },
  };
}

function keyOf({ timerId }: TimerWrite): Key {
  return { kind: "timer", id: timerId };
}

function scheduling(command: ScheduleTimer): Item<Scheduled> {
  return {
    key: keyOf(command),
    rule: (state, context) => scheduleTimer(state, command, context),
    bytes: bytesOfWork(command.work),
  };
}

/** Makes a change, and reads the timer right behind it. */
async function change<Answer>(
  partition: Partition,
  rpc: string,
  write: TimerWrite,
  rule: Rule<Answer>,
  bytes = 0,
): Promise<{ answer: Answer; timer: Init<Timer> | undefined }> {
  const needs = [keyOf(write)];
  const [answer, timer] = await Promise.all([
    partition.decide(rule, needs, bytes, rpc),
    partition.read((state) => timerOf(state, write.timerId), needs),
  ]);
  return { answer, timer: timer && showTimer(timer, partition) };
}
