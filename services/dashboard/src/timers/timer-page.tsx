import {
  BelfryError,
  CatchUp,
  Code,
  type Event,
  Overlap,
  type Queue,
  QueueService,
  type Timer,
  TimerService,
} from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { listHistory } from "../api/list-history.js";
import { counted } from "../format/format-count.js";
import { formatName } from "../format/format-name.js";
import { formatRetry, formatSchedule, formatSetting, formatTimeouts } from "../format/format-policy.js";
import { Bytes } from "../parts/bytes.js";
import { Callout } from "../parts/callout.js";
import { Card } from "../parts/card.js";
import { Facts } from "../parts/facts.js";
import { History } from "../parts/history.js";
import { ItemLink } from "../parts/item-link.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { Time } from "../parts/time.js";
import { heldOfTimer } from "../set-aside/held-of-timer.js";
import { SetAsideCallout } from "../set-aside/set-aside-callout.js";
import { useSetAside } from "../set-aside/use-set-aside.js";
import { linkTo } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { usePoll } from "../state/use-poll.js";
import { explainTimer } from "./explain-timer.js";
import { TimerActions } from "./timer-actions.js";
import { isRecurring, LIVE_STATES, timerStatus } from "./timer-status.js";

interface Reading {
  readonly timer: Timer;
  readonly queue: Queue | undefined;
  readonly events: readonly Event[];
}

export function TimerPage({ id }: { readonly id: string }): VNode {
  const scope = useScope();
  const polled = usePoll([id], (signal) => read(scope.namespace, id, signal));
  const found = polled.data?.timer;
  const held = heldOfTimer(useSetAside().data?.items ?? [], id, polled.data?.events ?? []);
  const isStopped = held.some(({ kind, command }) => !command && (kind === "timer" || kind === "firing"));
  const callouts = held.map((item) => <SetAsideCallout key={item.key} item={item} />);
  return (
    <Page
      title={id}
      parent={{ title: "Timers", link: linkTo("timers") }}
      status={found && timerStatus(found, scope.now())}
      actions={found && LIVE_STATES.includes(found.state) && <TimerActions timer={found} />}
    >
      {/* A timer whose record is damaged cannot be read, and this says why. */}
      {!found && callouts}
      <Loaded from={polled}>
        {({ timer, queue, events }) => (
          <>
            <section class="stack" aria-label="Explanation">
              {callouts}
              {(isStopped ? [] : explainTimer(timer, queue, scope)).map(({ tone, title, detail }, index) => (
                <Callout key={title} tone={tone} title={title}>
                  <p>{detail}</p>
                  {index === 0 && timer.lastError && <pre>{timer.lastError}</pre>}
                </Callout>
              ))}
            </section>
            <div class="halves">
              <div class="stack">
                <Details timer={timer} />
                <Bytes title="Payload" bytes={timer.payload} />
                <Bytes title="Result" bytes={timer.result} />
              </div>
              <History events={events} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

async function read(namespace: string, timerId: string, signal: AbortSignal): Promise<Reading> {
  const { timer } = await call(TimerService.method.getTimer, { namespace, timerId }, signal);
  if (!timer) throw new Error("The server's answer has no timer.");
  const [events, queue] = await Promise.all([
    listHistory(namespace, { timerId }, signal),
    timer.queue ? readQueue(namespace, timer.queue, signal) : undefined,
  ]);
  return { timer, events, queue };
}

/** A finished timer can outlast its queue. */
async function readQueue(namespace: string, queue: string, signal: AbortSignal): Promise<Queue | undefined> {
  try {
    return (await call(QueueService.method.getQueue, { namespace, queue }, signal)).queue;
  } catch (error) {
    if (error instanceof BelfryError && error.code === Code.NOT_FOUND) return undefined;
    throw error;
  }
}

function Details({ timer }: { readonly timer: Timer }): VNode {
  const { queue, pipeline, schedule, retry, timeouts, labels, executionId } = timer;
  const series = isRecurring(timer) ? schedule : undefined;
  const labelList = Object.entries(labels).map(([key, value]) => (
    <a key={key} class="label" href={linkTo("timers", { labels: `${key}=${value}` })}>
      {key}={value}
    </a>
  ));
  return (
    <Card title="Details">
      <Facts
        of={{
          Queue: queue && <ItemLink to="queues" id={queue} />,
          Pipeline: pipeline && <a href={linkTo("executions", { pipeline })}>{pipeline}</a>,
          Schedule: formatSchedule(schedule),
          "Next firing": timer.nextFireTime && <Time at={timer.nextFireTime} />,
          "Next retry": timer.nextRetryTime && <Time at={timer.nextRetryTime} />,
          Starts: series?.startTime && <Time at={series.startTime} />,
          Ends: series?.endTime && <Time at={series.endTime} />,
          Fired:
            series && counted(timer.fireCount, "time") + (series.maxCount ? ` of ${series.maxCount}` : ""),
          Jitter: schedule?.jitter && `Up to ${formatSetting(schedule.jitter)}`,
          "Catch-up": series && formatName(CatchUp[series.catchUp || CatchUp.LATEST]),
          Overlap: series && formatName(Overlap[series.overlap || Overlap.WAIT]),
          Retry: queue && retry && formatRetry(retry),
          Timeouts: queue && timeouts && formatTimeouts(timeouts),
          Labels: labelList.length > 0 && labelList,
          Created: <Time at={timer.createTime} />,
          Finished: timer.finishTime && <Time at={timer.finishTime} />,
          "Execution id": executionId && <code>{executionId}</code>,
          "Pipeline id": <code>{timer.pipelineId}</code>,
        }}
      />
    </Card>
  );
}
