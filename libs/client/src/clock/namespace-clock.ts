import type { CalendarUnits, Duration } from "@belfry/clock";
import * as wire from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { CallOptions, WaitOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { newRequestId } from "../transport/request-id.js";
import { checkCount, checkId, checkNumber, checkOptions, checkText } from "../values/checks.js";
import { type Time, toRequiredDate, toTimeMessage } from "../values/parse-time.js";
import { toDurationMessage } from "../values/to-duration.js";

export interface ClockReading {
  readonly time: Date;
  /** Its seconds for each real second: 0 when it is frozen. */
  readonly scale: number;
  readonly virtual: boolean;
}

export interface ClockOptions extends CallOptions {
  /** The zone of calendar units, by default UTC, and of a time that has no offset. */
  readonly timeZone?: string | undefined;
}

export interface AdvanceOptions extends ClockOptions {
  /** Do not wait for running attempts, to test a handler that hangs. */
  readonly ignoreRunning?: boolean | undefined;
  /** Fail after this many steps. The default is 100,000, or 1,000 when advancing until idle. */
  readonly maxSteps?: number | undefined;
  /** Fail after this much real time. The default is 30 seconds. */
  readonly realTimeout?: Duration | undefined;
}

export interface AdvanceResult extends ClockReading {
  readonly stepCount: number;
}

type Target = wire.Init<wire.AdvanceClockRequest>["target"];

const rpc = serviceDefinition(wire.ClockService);

/** The namespace's clock. Only a virtual one can be moved. */
export class NamespaceClock {
  readonly #connection: Connection;
  readonly #catchUp: () => Promise<void>;

  /** A move first awaits `catchUp`, so that it cannot overtake this client's own writes and subscriptions. */
  constructor(connection: Connection, catchUp: () => Promise<void>) {
    this.#connection = connection;
    this.#catchUp = catchUp;
  }

  async now(options?: CallOptions): Promise<Date> {
    return (await this.get(options)).time;
  }

  async get(options?: CallOptions): Promise<ClockReading> {
    const { namespace } = this.#connection;
    return toReading((await this.#connection.call(rpc.getClock, { namespace }, options)).clock);
  }

  /** Steps through each deadline on the way, and resolves when all that came due has run. */
  async advance(by: Duration | CalendarUnits, options: AdvanceOptions = {}): Promise<AdvanceResult> {
    if (typeof by !== "object")
      return this.#advance({ case: "duration", value: toDurationMessage(by ?? "", "duration") }, options);
    checkOptions(by, ["years", "months", "weeks", "days"], "duration");
    const count = (unit: keyof CalendarUnits): number => checkCount(by[unit], unit, 0) ?? 0;
    const timeZone = checkText(options.timeZone ?? "", "timeZone");
    const value = {
      years: count("years"),
      months: count("months"),
      days: count("weeks") * 7 + count("days"),
      timeZone,
    };
    return this.#advance({ case: "calendar", value }, options);
  }

  async advanceTo(time: Time, options: AdvanceOptions = {}): Promise<AdvanceResult> {
    return this.#advance(
      { case: "time", value: toTimeMessage(time ?? "", "time", options.timeZone) },
      options,
    );
  }

  /** Advances to the next deadline, if there is one. */
  advanceToNext(options: AdvanceOptions = {}): Promise<AdvanceResult> {
    return this.#advance({ case: "nextDeadline", value: true }, options);
  }

  /** Advances until no deadline is left. A recurring timer without an end runs into `maxSteps`. */
  advanceUntilIdle(options: AdvanceOptions = {}): Promise<AdvanceResult> {
    return this.#advance({ case: "untilIdle", value: true }, options);
  }

  /** Waits for all that is due now to run, without moving time. */
  settle(options: AdvanceOptions = {}): Promise<AdvanceResult> {
    return this.advance(0, options);
  }

  /** Jumps, as after downtime, and does not wait for what comes due. It may go backwards. */
  async set(time: Time, options: ClockOptions = {}): Promise<ClockReading> {
    const value = toTimeMessage(time, "time", options.timeZone);
    const request = { ...(await this.#move()), time: value };
    return toReading((await this.#connection.wait(rpc.setClock, request, options)).clock);
  }

  /** Lets time flow by itself: at 1 as real time does, and at 3600 an hour a second. */
  async run(scale = 1, options?: CallOptions): Promise<ClockReading> {
    checkNumber(scale, "scale", 0);
    const request = { ...(await this.#move()), scale };
    return toReading((await this.#connection.wait(rpc.runClock, request, options)).clock);
  }

  freeze(options?: CallOptions): Promise<ClockReading> {
    return this.run(0, options);
  }

  /** Waits until at least so many timers are live, and counts them. */
  async waitForTimers(count: number, options?: WaitOptions): Promise<number> {
    return this.#waitFor({ case: "count", value: checkCount(count, "count", 0) }, options);
  }

  /** Waits until the timer with this id is live. */
  async waitForTimer(id: string, options?: WaitOptions): Promise<void> {
    await this.#waitFor({ case: "timerId", value: checkId(id, "id") }, options);
  }

  async #waitFor(
    condition: wire.Init<wire.WaitForTimersRequest>["condition"],
    options?: WaitOptions,
  ): Promise<number> {
    const { namespace } = this.#connection;
    return (await this.#connection.wait(rpc.waitForTimers, { namespace, condition }, options)).count;
  }

  async #advance(target: Target, options: AdvanceOptions): Promise<AdvanceResult> {
    checkOptions(options, ["ignoreRunning", "maxSteps", "realTimeout", "timeZone", "signal"], "advance");
    const limits = {
      ignoreRunning: Boolean(options.ignoreRunning),
      maxSteps: checkCount(options.maxSteps, "maxSteps"),
      realTimeout: toDurationMessage(options.realTimeout, "realTimeout"),
    };
    const request = { ...(await this.#move()), target, ...limits };
    const { clock, stepCount } = await this.#connection.wait(rpc.advanceClock, request, options);
    return { ...toReading(clock), stepCount };
  }

  async #move(): Promise<{ namespace: string; requestId: string }> {
    await this.#catchUp();
    return { namespace: this.#connection.namespace, requestId: newRequestId() };
  }
}

function toReading(clock: wire.Clock | undefined): ClockReading {
  return { time: toRequiredDate(clock?.time), scale: clock?.scale ?? 1, virtual: clock?.virtual ?? false };
}
