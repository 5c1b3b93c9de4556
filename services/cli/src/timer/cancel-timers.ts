import {
  BelfryError,
  CancelTimerResponseSchema,
  CancelTimersResponseSchema,
  Code,
  TimerService,
} from "@belfry/protocol";
import { answered } from "../answered.js";
import { counted } from "../output/counted.js";
import { reportError } from "../report-error.js";
import type { Session } from "../session.js";
import { UsageError } from "../usage-error.js";
import { type FilterFlags, hasFilter, timerFilter } from "./timer-filter.js";
import { stateOf } from "./timer-view.js";

export async function cancelTimers(
  session: Session,
  ids: readonly string[],
  flags: FilterFlags & { readonly all?: boolean; readonly requestId?: string },
): Promise<void> {
  const isByFilter = hasFilter(flags) || flags.all === true;
  if (isByFilter === ids.length > 0) {
    throw new UsageError(
      "Say which timers: either ids, or a filter (--queue, --prefix, --label, --state, --all).",
    );
  }
  for (const id of ids) await cancelOne(session, id, flags.requestId);
  if (!isByFilter) return;

  const { rpc, namespace, output } = session;
  const request = { namespace, filter: timerFilter(flags), all: flags.all, requestId: flags.requestId };
  const response = await rpc(TimerService).cancelTimers(request);
  await output.sentence(
    CancelTimersResponseSchema,
    response,
    `Cancelled ${counted(response.cancelledCount, "timer")}.`,
  );
}

/** An id that is wrong fails the command, but does not spare the timers named after it. */
async function cancelOne(
  { rpc, namespace, output }: Session,
  timerId: string,
  requestId: string | undefined,
): Promise<void> {
  try {
    const response = await rpc(TimerService).cancelTimer({
      namespace,
      timerId,
      requestId,
    });
    const text = response.cancelled
      ? `Cancelled ${timerId}.`
      : `${timerId} had already finished: ${stateOf(answered(response.timer))}.`;
    await output.sentence(CancelTimerResponseSchema, response, text);
  } catch (error) {
    const isOfThisId =
      error instanceof BelfryError &&
      (error.reason === "TIMER_NOT_FOUND" || error.code === Code.INVALID_ARGUMENT);
    if (!isOfThisId) throw error;
    process.exitCode = reportError(error);
  }
}
