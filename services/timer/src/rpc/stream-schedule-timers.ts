import type { TimerService } from "@belfry/protocol";
import type { Handlers } from "../transport/handlers.js";

type Timers = Handlers<typeof TimerService>;

/** Each request is a `ScheduleTimers`. The next is not read until its answer is on its way. */
export function streamScheduleTimers(
  scheduleTimers: Timers["scheduleTimers"],
): Timers["streamScheduleTimers"] {
  return async (stream, call) => {
    let resume = (): void => {};
    stream.onDrain(() => resume());
    call.signal.addEventListener("abort", () => resume());
    for await (const { namespace, timers } of stream.requests) {
      const request = { $typeName: "belfry.v1.ScheduleTimersRequest", namespace, timers } as const;
      if (stream.write(await scheduleTimers(request, call)) || call.signal.aborted) continue;
      await new Promise<void>((resolve) => {
        resume = resolve;
      });
    }
  };
}
