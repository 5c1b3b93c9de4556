import * as wire from "@belfry/protocol";
import { type MethodDefinition, serviceDefinition } from "@belfry/protocol/grpc";
import type { BelfryEvent } from "../events/event.js";
import { Events } from "../events/events.js";
import { Batcher } from "../transport/batcher.js";
import type { CallOptions, ListOptions, RequestIdOptions, WaitOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { Dialogues } from "../transport/dialogues.js";
import { hasReason } from "../transport/has-reason.js";
import { type Listing, listing } from "../transport/listing.js";
import { newRequestId } from "../transport/request-id.js";
import { runMany } from "../transport/run-many.js";
import type { Caller, Sender } from "../transport/write.js";
import type { WriteQueue } from "../transport/write-queue.js";
import { checkCount, checkId, checkOptions } from "../values/checks.js";
import { type EnumName, enumNames } from "../values/enum-names.js";
import { invalidArgument, show } from "../values/invalid-argument.js";
import { type Time, toDate, toRequiredDate, toTimeMessage } from "../values/parse-time.js";
import { SCHEDULE_OPTIONS, type ScheduleOptions, toScheduleMessage } from "./schedule.js";
import { TIMER_FILTER_OPTIONS, type Timer, type TimerFilter, toFilterMessage, toTimer } from "./timer.js";
import {
  BASE_REQUEST_BYTES,
  estimateBytes,
  type ScheduleRequest,
  type TimerChanges,
  type TimerOptions,
  toScheduleRequest,
  toUpdateRequest,
} from "./timer-options.js";

export interface ScheduleResult {
  readonly id: string;
  readonly outcome: EnumName<typeof wire.ScheduleOutcome>;
  readonly nextFireTime: Date | undefined;
}

export interface ListTimersOptions extends TimerFilter, ListOptions {
  readonly includePayloads?: boolean | undefined;
}

/** Both ends are inclusive, and the default end is now. */
export interface BackfillRange {
  readonly startTime: Time;
  readonly endTime?: Time | undefined;
  /** The zone of a time that has no offset. */
  readonly timeZone?: string | undefined;
}

export interface PreviewOptions extends CallOptions {
  /** The times lie strictly after this. The default is now. */
  readonly after?: Time | undefined;
  /** Up to 1,000. The default is 10. */
  readonly count?: number | undefined;
}

const rpc = serviceDefinition(wire.TimerService);
const outcomes = enumNames(wire.ScheduleOutcome);

/** Schedules and manages timers. A write resolves once it is committed, and writes to one id keep their order. */
export class Timers {
  readonly #connection: Connection;
  readonly #namespace: string;
  readonly #writes: WriteQueue;
  readonly #schedules: Sender<ScheduleRequest, ScheduleResult>;
  readonly #cancels: Sender<wire.Init<wire.CancelTimerRequest>, boolean>;

  constructor(connection: Connection, writes: WriteQueue) {
    const { namespace } = connection;
    this.#connection = connection;
    this.#namespace = namespace;
    this.#writes = writes;
    const dialogues = new Dialogues(connection, rpc.streamScheduleTimers);
    this.#schedules = new Batcher(connection, {
      send: (timers: ScheduleRequest[], timeoutMs) => dialogues.send({ namespace, timers }, timeoutMs),
      answerOf: ({ outcome, nextFireTime }, { timerId }) => ({
        id: timerId,
        outcome: outcomes.toName(outcome) ?? "created",
        nextFireTime: toDate(nextFireTime),
      }),
    });
    this.#cancels = new Batcher(connection, {
      send: (timers: wire.Init<wire.CancelTimerRequest>[], timeoutMs) =>
        connection.send(rpc.cancelTimers, { namespace, timers }, timeoutMs),
      answerOf: ({ cancelled }) => cancelled,
    });
  }

  /** Concurrent calls share RPCs and commits by themselves. */
  schedule<Payload>(timer: TimerOptions<Payload>, options?: CallOptions): Promise<ScheduleResult> {
    return new Promise((resolve, reject) => this.#schedule(timer, options, { resolve, reject }));
  }

  /** Takes any number. If some are refused, the others are still stored, and it throws a `BatchError`. */
  scheduleMany<Payload>(
    timers: Iterable<TimerOptions<Payload>>,
    options?: CallOptions,
  ): Promise<ScheduleResult[]> {
    return runMany(timers, options?.signal, (timer, caller) => this.#schedule(timer, options, caller));
  }

  async update(id: string, changes: TimerChanges, options?: CallOptions): Promise<Timer> {
    return toTimer((await this.#write(rpc.updateTimer, id, toUpdateRequest(changes), options)).timer);
  }

  /** Says whether it stopped anything: false for a timer that has finished, or that does not exist. */
  async cancel(id: string, options?: CallOptions): Promise<boolean> {
    const request = { timerId: checkId(id, "id"), requestId: newRequestId() };
    try {
      const [bytes, sender] = [BASE_REQUEST_BYTES, this.#cancels];
      return await this.#writes.answerOf({ key: id, request, bytes, sender, signal: options?.signal });
    } catch (error) {
      if (hasReason(error, "TIMER_NOT_FOUND")) return false;
      throw error;
    }
  }

  /** Answers for each id as `cancel` does, and fails as `scheduleMany` does. */
  async cancelMany(ids: Iterable<string>, options?: CallOptions): Promise<boolean[]> {
    if (typeof ids === "string")
      throw invalidArgument("ids", `${show(ids)} is one id. Put it in an array, or use cancel.`);
    return runMany(ids, options?.signal, (id, { resolve, reject }) => {
      this.cancel(id, options).then(resolve, reject);
      return BASE_REQUEST_BYTES;
    });
  }

  /** Cancels every live timer that matches, and counts them. With no condition it needs `all: true`. */
  async cancelWhere(
    filter: TimerFilter & { readonly all?: boolean },
    options?: WaitOptions & RequestIdOptions,
  ): Promise<number> {
    checkOptions(filter, [...TIMER_FILTER_OPTIONS, "all"], "filter");
    if (filter.states?.length === 0) return 0;
    const request = { namespace: this.#namespace, filter: toFilterMessage(filter), all: filter.all === true };
    await this.#writes.drained();
    return (await this.#connection.changeMany(rpc.cancelTimers, request, options)).cancelledCount;
  }

  async pause(id: string, options?: CallOptions): Promise<Timer> {
    return toTimer((await this.#write(rpc.pauseTimer, id, {}, options)).timer);
  }

  /** `catchUp` applies to what it missed. */
  async resume(id: string, options?: CallOptions): Promise<Timer> {
    return toTimer((await this.#write(rpc.resumeTimer, id, {}, options)).timer);
  }

  /** Fires now. A one-shot timer is brought forward, and a recurring one gets an extra firing. */
  async trigger(id: string, options?: CallOptions): Promise<Timer> {
    return toTimer((await this.#write(rpc.triggerTimer, id, {}, options)).timer);
  }

  /** Fires a recurring timer's occurrences in a past range, and counts them. */
  async backfill(id: string, range: BackfillRange, options?: CallOptions): Promise<number> {
    checkOptions(range, ["startTime", "endTime", "timeZone"], "range");
    const startTime = toTimeMessage(range.startTime, "startTime", range.timeZone);
    const endTime = toTimeMessage(range.endTime, "endTime", range.timeZone);
    return (await this.#write(rpc.backfillTimer, id, { startTime, endTime }, options)).count;
  }

  /** Throws NOT_FOUND if there is none. */
  async get(id: string, options?: CallOptions): Promise<Timer> {
    const request = { namespace: this.#namespace, timerId: checkId(id, "id") };
    return toTimer((await this.#connection.call(rpc.getTimer, request, options)).timer);
  }

  /** In order of due time. */
  list(options: ListTimersOptions = {}): Listing<Timer> {
    checkOptions(options, [...TIMER_FILTER_OPTIONS, "includePayloads", "pageSize", "signal"], "list");
    const request = {
      namespace: this.#namespace,
      filter: toFilterMessage(options),
      pageSize: checkCount(options.pageSize, "pageSize"),
      includePayloads: Boolean(options.includePayloads),
    };
    return listing(
      (pageToken) => this.#connection.call(rpc.listTimers, { ...request, pageToken }, options),
      (page) => page.timers.map(toTimer),
    );
  }

  /** Resolves when the timer has finished, whether well or not: see its `state`. */
  async wait(id: string, options?: WaitOptions): Promise<Timer> {
    const request = { namespace: this.#namespace, timerId: checkId(id, "id") };
    return toTimer((await this.#connection.wait(rpc.waitTimer, request, options)).timer);
  }

  /** What its last 100 commits did to it, oldest first. */
  async history(id: string, options?: CallOptions): Promise<BelfryEvent[]> {
    return new Events(this.#connection)
      .list({ timerId: checkId(id, "id"), signal: options?.signal })
      .toArray();
  }

  /** The times at which a schedule would fire, before jitter. Stores nothing. */
  async preview(schedule: ScheduleOptions, options: PreviewOptions = {}): Promise<Date[]> {
    checkOptions(schedule, SCHEDULE_OPTIONS, "schedule");
    checkOptions(options, ["after", "count", "signal"], "preview");
    const request = {
      namespace: this.#namespace,
      schedule: toScheduleMessage(schedule),
      afterTime: toTimeMessage(options.after, "after", schedule.timeZone),
      count: checkCount(options.count, "count"),
    };
    return (await this.#connection.call(rpc.previewSchedule, request, options)).times.map(toRequiredDate);
  }

  /** Gives the size of the write. */
  #schedule(timer: TimerOptions, options: CallOptions | undefined, caller: Caller<ScheduleResult>): number {
    const request = toScheduleRequest(timer);
    const bytes = estimateBytes(request);
    this.#writes.add(
      { key: request.timerId, request, bytes, sender: this.#schedules, signal: options?.signal },
      caller,
    );
    return bytes;
  }

  #write<In, Out>(
    method: MethodDefinition<In, Out>,
    id: string,
    fields: wire.Init<In> & { readonly payload?: Uint8Array | undefined },
    options: CallOptions | undefined,
  ): Promise<Out> {
    const request = {
      namespace: this.#namespace,
      timerId: checkId(id, "id"),
      requestId: newRequestId(),
      ...(fields as object),
    };
    const bytes = BASE_REQUEST_BYTES + (fields.payload?.length ?? 0);
    return this.#writes.run(id, bytes, options, () =>
      this.#connection.call(method, request as wire.Init<In>, options),
    );
  }
}
