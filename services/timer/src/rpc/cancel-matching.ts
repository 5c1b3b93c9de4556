import { answer, cancelTimer, decideMatch, stateOfTimer, type Timer, timerOf, workOf } from "@belfry/engine";
import type { CancelTimersRequest, Plain, TimerFilter } from "@belfry/protocol";
import { type Database, TimerQueries } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import { countChanged, decideEach } from "./decide-each.js";
import { fromPostgres } from "./from-postgres.js";
import { changeAllOnce, nameOfRequest } from "./named-request.js";
import { invalid } from "./read/invalid.js";
import { readTimerFilter } from "./read/read-timer-request.js";

type Filter = Plain<TimerFilter>;

/** Cancels the live timers that match, and counts them. One scheduled after the call began is spared. */
export async function cancelMatching(
  database: Database,
  { partition, info }: Hosted,
  { filter: given, all, requestId }: Pick<Plain<CancelTimersRequest>, "filter" | "all" | "requestId">,
): Promise<number> {
  const filter = readTimerFilter(given);
  if (
    !all &&
    !filter.queue &&
    !filter.idPrefix &&
    filter.states.length === 0 &&
    Object.keys(filter.labels).length === 0
  ) {
    throw invalid(
      "filter",
      "has no conditions, so it would cancel every timer of the namespace. Set `all` if that is meant.",
    );
  }
  const { queue, states, idPrefix, labels } = filter;
  const name = nameOfRequest(
    "CancelTimers",
    requestId,
    queue,
    states,
    idPrefix,
    Object.entries(labels).sort(),
  );
  return changeAllOnce(partition, name, async ({ startSequence }) => {
    let count = 0;
    const pages = new TimerQueries(database.reads, info.id).liveIds(filter);
    for (let page = await fromPostgres(pages.next()); !page.done; page = await fromPostgres(pages.next())) {
      const decisions = await decideEach<string, boolean>(
        partition,
        "CancelTimer",
        page.value,
        (timerId) => ({
          key: { kind: "timer", id: timerId },
          rule: (state, context) => {
            // The projection only finds candidates: the timer may have changed since.
            const timer = timerOf(state, timerId);
            if (!timer || timer.generation >= startSequence || !matches(timer, filter)) return answer(false);
            return decideMatch(state, name, context, cancelTimer(state, { timerId, requestId: "" }, context));
          },
        }),
      );
      count += countChanged(decisions);
    }
    return count;
  });
}

function matches(timer: Timer, { queue, states, labels }: Filter): boolean {
  const work = workOf(timer);
  return (
    (!queue || work.queue === queue) &&
    (states.length === 0 || states.includes(stateOfTimer(timer))) &&
    Object.entries(labels).every(([name, value]) => work.labels[name] === value)
  );
}
