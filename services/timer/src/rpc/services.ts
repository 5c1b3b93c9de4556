import {
  ClockService,
  EventService,
  NamespaceService,
  PipelineService,
  QueueService,
  ReplicaService,
  TimerService,
  WorkerService,
} from "@belfry/protocol";
import type { Database } from "@belfry/store";
import type { Namespaces } from "../cluster/namespaces.js";
import type { PartitionHost } from "../cluster/partition-host.js";
import type { WorkerStreams } from "../delivery/worker-streams.js";
import type { Intake } from "../inbox/intake.js";
import { Listing } from "../routing/listing.js";
import type { Locator } from "../routing/locator.js";
import { pipelineSpreads } from "../routing/pipeline-spreads.js";
import { QUEUE_SPREADS } from "../routing/queue-spreads.js";
import { asker, route, routeToFirst } from "../routing/route.js";
import { TIMER_SPREADS } from "../routing/timer-spreads.js";
import { type Implementation, implement } from "../transport/handlers.js";
import { clockHandlers } from "./clock-handlers.js";
import { eventHandlers } from "./event-handlers.js";
import { executionHandlers } from "./execution-handlers.js";
import { listHandlers } from "./list-handlers.js";
import { namespaceHandlers } from "./namespace-handlers.js";
import { needingFormat, requestIdIfGiven } from "./needing-format.js";
import { pipelineHandlers } from "./pipeline-handlers.js";
import { queueHandlers } from "./queue-handlers.js";
import { REPLICA_HANDLERS } from "./replica-handlers.js";
import { streamScheduleTimers } from "./stream-schedule-timers.js";
import { TIMER_READS } from "./timer-reads.js";
import { timerWrites } from "./timer-writes.js";
import { waitExecutions } from "./wait-executions.js";
import { workerHandlers } from "./worker-handlers.js";

export interface ServiceOptions {
  readonly database: Database;
  readonly host: PartitionHost;
  readonly intake: Intake;
  readonly locator: Locator;
  readonly namespaces: Namespaces;
  readonly virtualClocks: boolean;
  readonly workerStreams: WorkerStreams;
}

/** The whole API. Any replica serves any call. */
export function services(options: ServiceOptions): Implementation[] {
  const { database, host, locator } = options;
  const sync = asker(locator, ReplicaService, "syncPartition", REPLICA_HANDLERS);
  const copy = asker(locator, ReplicaService, "copyPipeline", REPLICA_HANDLERS);
  const { listTimers, listDeadLetters, listExecutions } = listHandlers(database, new Listing(locator, sync));

  const timers = route(locator, TimerService, { ...timerWrites(database), ...TIMER_READS }, TIMER_SPREADS);
  const queues = route(locator, QueueService, queueHandlers(database), QUEUE_SPREADS);
  const definitions = pipelineHandlers(database);
  const namespaces = namespaceHandlers(options);
  const pipelines = route(
    locator,
    PipelineService,
    { ...definitions, ...executionHandlers(database) },
    pipelineSpreads(copy, asker(locator, PipelineService, "getPipeline", definitions)),
  );
  return [
    implement(TimerService, {
      ...timers,
      listTimers,
      cancelTimers: needingFormat(
        host,
        timers.cancelTimers,
        (request) => request.timers.length === 0 && requestIdIfGiven(request),
      ),
      streamScheduleTimers: streamScheduleTimers(timers.scheduleTimers),
    }),
    implement(QueueService, {
      ...queues,
      listDeadLetters,
      redriveDeadLetters: needingFormat(host, queues.redriveDeadLetters, requestIdIfGiven),
      deleteDeadLetters: needingFormat(host, queues.deleteDeadLetters, requestIdIfGiven),
      deleteQueue: needingFormat(host, queues.deleteQueue, () => "DeleteQueue"),
    }),
    implement(PipelineService, {
      ...pipelines,
      listExecutions,
      deletePipeline: needingFormat(host, pipelines.deletePipeline, () => "DeletePipeline"),
      waitExecutions: waitExecutions(pipelines.waitExecution),
    }),
    implement(ClockService, routeToFirst(locator, ClockService, clockHandlers(options))),
    implement(NamespaceService, {
      ...namespaces,
      listSetAside: needingFormat(host, namespaces.listSetAside, () => "ListSetAside"),
      retrySetAside: needingFormat(host, namespaces.retrySetAside, () => "RetrySetAside"),
    }),
    implement(EventService, eventHandlers({ database, host, locator, sync })),
    implement(WorkerService, workerHandlers(options)),
    implement(ReplicaService, routeToFirst(locator, ReplicaService, REPLICA_HANDLERS)),
  ];
}
