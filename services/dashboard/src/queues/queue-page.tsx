import { BelfryError, BreakerState, Code, type Queue, QueueService } from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { listQueues } from "../api/list-queues.js";
import { formatCount } from "../format/format-count.js";
import { formatName } from "../format/format-name.js";
import { formatBreaker, formatRate } from "../format/format-policy.js";
import { Action } from "../parts/action.js";
import { Callout } from "../parts/callout.js";
import { Card } from "../parts/card.js";
import { Facts } from "../parts/facts.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { linkTo } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { usePoll } from "../state/use-poll.js";
import { Overview } from "./overview.js";
import { queueHolds } from "./queue-holds.js";
import { queueStatus } from "./queue-status.js";

const DELETE = {
  question: "Delete this queue?",
  effect:
    "Its limits, its circuit breaker and any pause go with it. Its finished timers stay. The server refuses while the queue is in use.",
};

export function QueuePage({ id }: { readonly id: string }): VNode {
  const { namespace } = useScope();
  // Only the list has the activity.
  const polled = usePoll([namespace, id], async (signal) => {
    const found = (await listQueues(namespace, signal)).find(({ queue }) => queue === id);
    if (found) return found;
    const message = `There is no queue ${JSON.stringify(id)}. A queue exists while a timer, a worker or a setting names it.`;
    throw new BelfryError({ code: Code.NOT_FOUND, reason: "QUEUE_NOT_FOUND", message });
  });
  return (
    <Page
      title={id}
      parent={{ title: "Queues", link: linkTo("queues") }}
      status={polled.data && queueStatus(polled.data)}
      actions={polled.data && <QueueActions queue={polled.data} />}
    >
      <Loaded from={polled}>
        {(queue) => (
          <>
            {queueHolds(queue).map(({ tone, title, detail }) => (
              <Callout key={title} tone={tone} title={title}>
                <p>{detail}</p>
              </Callout>
            ))}
            <Overview queues={[queue]} queue={id} />
            <Card title="Workers and controls">
              <Facts
                of={{
                  Workers: formatCount(queue.workerCount),
                  "Concurrency limit": queue.concurrencyLimit ? formatCount(queue.concurrencyLimit) : "None",
                  "Rate limit": queue.rateLimit ? formatRate(queue.rateLimit) : "None",
                  "Circuit breaker": queue.circuitBreaker
                    ? `${formatName(BreakerState[queue.breakerState])}. It ${formatBreaker(queue.circuitBreaker)}`
                    : "None",
                }}
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function QueueActions({ queue: { queue, paused, breakerState } }: { readonly queue: Queue }): VNode {
  const { namespace } = useScope();
  const { pauseQueue, resumeQueue, configureQueue, deleteQueue } = QueueService.method;
  const toggle = async (): Promise<string> => {
    await (paused ? call(resumeQueue, { namespace, queue }) : call(pauseQueue, { namespace, queue }));
    return paused ? "Resumed the queue." : "Paused the queue. Running attempts go on.";
  };
  const closeBreaker = async (): Promise<string> => {
    await call(configureQueue, { namespace, queue, resetCircuitBreaker: true });
    return "Closed the breaker.";
  };
  const remove = async (): Promise<string> => {
    await call(deleteQueue, { namespace, queue });
    location.hash = linkTo("queues");
    return "Deleted the queue.";
  };
  return (
    <>
      {breakerState > BreakerState.CLOSED && <Action label="Close breaker" write={closeBreaker} />}
      <Action label={paused ? "Resume queue" : "Pause queue"} write={toggle} />
      <Action label="Delete queue" isDestructive confirm={DELETE} write={remove} />
    </>
  );
}
