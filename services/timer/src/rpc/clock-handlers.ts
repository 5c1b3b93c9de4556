import { steadyClock } from "@belfry/clock";
import { isFinished, type SetClock, setClock, settingsOf, timerOf } from "@belfry/engine";
import { BelfryError, type Clock, type ClockService, Code, type Init, toTimestamp } from "@belfry/protocol";
import type { Hosted } from "../cluster/partition-host.js";
import type { Partition } from "../partition/partition.js";
import type { PartitionHandlers } from "../routing/route.js";
import { fromPostgres } from "./from-postgres.js";
import { invalid } from "./read/invalid.js";
import { readAdvance } from "./read/read-advance.js";
import { readId, readOptionalId } from "./read/read-text.js";
import { readDuration, readTime } from "./read/read-time.js";
import type { ServiceOptions } from "./services.js";

const DEFAULT_REAL_TIMEOUT_MS = 30_000;
const MAX_REAL_TIMEOUT_MS = 3_600_000;
const MAX_SCALE = 100_000_000;

export function virtualClocksAreOff(): BelfryError {
  const message =
    'This server does not allow virtual clocks. Start it with --virtual-clocks, or use "belfry dev".';
  return new BelfryError({ code: Code.FAILED_PRECONDITION, reason: "VIRTUAL_CLOCKS_OFF", message });
}

export function clockHandlers({
  virtualClocks,
  host,
  intake,
}: ServiceOptions): PartitionHandlers<typeof ClockService> {
  /** Time must not move past a timer that a test has just scheduled in SQL. */
  async function virtual(hosted: Hosted): Promise<Partition> {
    const { partition, namespace } = hosted;
    if (!virtualClocks) throw virtualClocksAreOff();
    if (namespace.virtual) return fromPostgres(intake.takeAll(hosted)).then(() => partition);
    const message = `namespace: ${JSON.stringify(namespace.name)} runs on the real clock, which cannot be moved. Create a namespace with a virtual clock.`;
    throw new BelfryError({ code: Code.FAILED_PRECONDITION, reason: "CLOCK_NOT_VIRTUAL", message });
  }

  function set(partition: Partition, command: Omit<SetClock, "realMs">): Promise<{ clock: Init<Clock> }> {
    readOptionalId("request_id", command.requestId);
    return partition.move(async () => {
      const setting = partition.decide((state, context) =>
        setClock(state, { ...command, realMs: host.realNow() }, context),
      );
      return (await Promise.all([setting, showClock(partition)]))[1];
    });
  }

  return {
    getClock: ({ partition }) => showClock(partition),

    async setClock(hosted, { time, requestId }) {
      const partition = await virtual(hosted);
      if (!time) throw invalid("time", "is required.");
      return set(partition, { requestId, timeMs: readTime("time", time) });
    },

    async runClock(hosted, { scale, requestId }) {
      const partition = await virtual(hosted);
      if (!(scale >= 0 && scale <= MAX_SCALE))
        throw invalid("scale", `${scale} must be from 0 to ${MAX_SCALE}.`);
      return set(partition, { requestId, scale });
    },

    async advanceClock(hosted, request, call) {
      const partition = await virtual(hosted);
      const advance = readAdvance(request);
      const limitMs = request.realTimeout
        ? readDuration("real_timeout", request.realTimeout, 1)
        : DEFAULT_REAL_TIMEOUT_MS;
      if (limitMs > MAX_REAL_TIMEOUT_MS)
        throw invalid("real_timeout", `${limitMs / 1000}s is over the limit of one hour.`);

      return partition.move(async () => {
        const limit = steadyClock.timeout(limitMs, { parent: call.signal });
        const explain = (busy: string): BelfryError =>
          call.signal.aborted ? call.signal.reason : tookTooLong(limitMs, busy);
        const { stepCount } = await partition.advance(advance, limit, explain).finally(() => limit.stop());
        return { ...(await showClock(partition)), stepCount };
      });
    },

    async waitForTimers(hosted, { condition }, call) {
      const partition = await virtual(hosted);
      if (condition.case === "count") {
        await partition.until((set) => set.tallies.total("timers") >= condition.value, call.signal);
      } else if (condition.case === "timerId") {
        const id = readId("timer_id", condition.value);
        await partition.untilChanged(
          { kind: "timer", id },
          (state) => [timerOf(state, id)].find((timer) => timer && !isFinished(timer)),
          call.signal,
        );
      } else {
        throw invalid("count, timer_id", "give one of them.");
      }
      return { count: await partition.read((set) => set.tallies.total("timers")) };
    },
  };
}

function showClock(partition: Partition): Promise<{ clock: Init<Clock> }> {
  return partition.read((state, { nowMs }) => {
    const { clock } = settingsOf(state);
    return { clock: { time: toTimestamp(nowMs), scale: clock?.scale ?? 1, virtual: clock !== undefined } };
  });
}

function tookTooLong(limitMs: number, busy: string): BelfryError {
  const message = `real_timeout: the advance was not done in ${limitMs / 1000}s of real time. ${busy} Raise real_timeout, or for a handler that hangs, set ignore_running.`;
  return new BelfryError({ code: Code.DEADLINE_EXCEEDED, reason: "ADVANCE_TIMED_OUT", message });
}
