import { BreakerState, type Queue, toMs } from "@belfry/protocol";
import type { VNode } from "preact";
import { listQueues } from "../api/list-queues.js";
import { formatCount } from "../format/format-count.js";
import { formatName } from "../format/format-name.js";
import { formatSpan } from "../format/format-span.js";
import { Badge } from "../parts/badge.js";
import { Empty } from "../parts/empty.js";
import { Field } from "../parts/field.js";
import { ItemLink } from "../parts/item-link.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { Pager } from "../parts/pager.js";
import { type Column, Table } from "../parts/table.js";
import { SetAsideNotice } from "../set-aside/set-aside-notice.js";
import { linkTo, type Params, replaceRoute } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { PAGE_SIZE, usePages } from "../state/use-pages.js";
import { usePoll } from "../state/use-poll.js";
import { Overview } from "./overview.js";
import { Plot } from "./plot.js";
import { byUrgency, queueStatus } from "./queue-status.js";

const NONE = <span class="faint">–</span>;

const COLUMNS: readonly Column<Queue>[] = [
  { title: "Queue", kind: "wide", cell: ({ queue }) => <ItemLink to="queues" id={queue} /> },
  { title: "Status", cell: (queue) => <Badge {...queueStatus(queue)} /> },
  { title: "Last 5 minutes", cell: sparkline },
  { title: "Backlog", kind: "number", cell: ({ dueCount }) => count(dueCount) },
  { title: "Oldest", kind: "number", cell: ({ oldestDueAge: age }) => (age ? formatSpan(toMs(age)) : NONE) },
  { title: "Running", kind: "number", cell: ({ runningCount }) => count(runningCount) },
  { title: "Workers", kind: "number", cell: ({ workerCount }) => count(workerCount) },
  { title: "Timers", kind: "number", cell: ({ timerCount }) => count(timerCount) },
  { title: "Dead letters", kind: "number", cell: deadLetters },
  { title: "Breaker", cell: ({ breakerState: state }) => (state ? formatName(BreakerState[state]) : NONE) },
];

export function QueuesPage({ params: { name = "" } }: { readonly params: Params }): VNode {
  const { namespace } = useScope();
  const polled = usePoll([namespace], (signal) => listQueues(namespace, signal));
  const search = (text: string): void => replaceRoute(linkTo("queues", { name: text }));
  return (
    <Page
      title="Queues"
      actions={
        <Field label="Find a queue" type="search" placeholder="Find a queue" value={name} onChange={search} />
      }
    >
      <SetAsideNotice />
      <Loaded from={polled}>
        {(all) => {
          const queues = all.filter(({ queue }) => queue.toLowerCase().includes(name.toLowerCase()));
          return (
            <>
              {queues.length > 0 && <Overview queues={queues} />}
              <div class="card">
                {queues.length > 0 ? (
                  <QueueTable key={name} queues={queues.sort(byUrgency)} />
                ) : name ? (
                  <Empty title="No queue matches">None has that in its name.</Empty>
                ) : (
                  <Empty title="No queues yet" command={`belfry work mail --namespace ${namespace}`}>
                    A queue exists once a timer or a worker names it.
                  </Empty>
                )}
              </div>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function QueueTable({ queues }: { readonly queues: readonly Queue[] }): VNode {
  const pages = usePages([]);
  const end = pages.number * PAGE_SIZE;
  return (
    <>
      <Table columns={COLUMNS} rows={queues.slice(end - PAGE_SIZE, end)} keyOf={({ queue }) => queue} />
      <Pager pages={pages} nextToken={queues.length > end ? String(end) : ""} />
    </>
  );
}

function count(value: number): VNode {
  return <span class={value === 0 ? "faint" : undefined}>{formatCount(value)}</span>;
}

function deadLetters({ queue, deadLetterCount }: Queue): VNode {
  if (deadLetterCount === 0) return count(0);
  return (
    <a class="bad" href={linkTo("dead-letters", { queue })}>
      {formatCount(deadLetterCount)}
    </a>
  );
}

function sparkline({ activity }: Queue): VNode {
  if (!activity) return NONE;
  const { startedCounts, failedCounts } = activity;
  return (
    <div class="sparkline">
      <Plot
        series={[
          { name: "Started", tone: "busy", values: startedCounts },
          { name: "Failed", tone: "bad", values: failedCounts },
        ]}
        top={Math.max(1, ...startedCounts, ...failedCounts)}
      />
    </div>
  );
}
