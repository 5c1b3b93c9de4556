import { type Event, EventType, toMs } from "@belfry/protocol";
import type { VNode } from "preact";
import { formatName } from "../format/format-name.js";
import { formatTime } from "../format/format-time.js";
import type { Tone } from "./badge.js";
import { Card } from "./card.js";
import { Empty } from "./empty.js";
import { Time } from "./time.js";

const MAX_SHOWN = 200;
const TONES: Partial<Record<EventType, Tone>> = {
  [EventType.ATTEMPT_STARTED]: "busy",
  [EventType.ATTEMPT_RECLAIMED]: "busy",
  [EventType.ATTEMPT_SUCCEEDED]: "good",
  [EventType.ATTEMPT_FAILED]: "bad",
  [EventType.ATTEMPT_TIMED_OUT]: "bad",
  [EventType.FIRING_DEAD_LETTERED]: "bad",
  [EventType.ATTEMPT_LOST]: "warn",
  [EventType.TIMER_SKIPPED]: "warn",
  [EventType.TIMER_PAUSED]: "warn",
};

/** `events` come oldest first. */
export function History({ events }: { readonly events: readonly Event[] }): VNode {
  return (
    <Card
      title="History"
      aside={events.length > MAX_SHOWN ? `The latest ${MAX_SHOWN} events` : "Newest first"}
    >
      {events.length === 0 && <Empty title="No events">They are older than the server keeps.</Empty>}
      <ol class="history">
        {events
          .slice(-MAX_SHOWN)
          .reverse()
          .map((event) => (
            <li key={event.cursor} class={TONES[event.type] ?? "plain"}>
              <strong>{titleOf(event)}</strong>
              <Time at={event.time} />
              {event.detail && (
                <p>{event.type === EventType.ATTEMPT_STARTED ? `on ${event.detail}` : event.detail}</p>
              )}
              {event.dueTime && <p>Next due {formatTime(toMs(event.dueTime))}</p>}
            </li>
          ))}
      </ol>
    </Card>
  );
}

function titleOf({ type, attempt }: Event): string {
  if (type === EventType.FIRING_DEAD_LETTERED) return "Became a dead letter";
  return formatName(EventType[type]?.replace(/^TIMER_/, "")).replace(
    /^Attempt/,
    attempt ? `$& ${attempt}` : "$&",
  );
}
