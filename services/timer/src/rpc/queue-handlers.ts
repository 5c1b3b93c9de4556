import {
  accept,
  type ConfigureQueue,
  configureQueue,
  deleteQueue,
  findRequest,
  type PartitionShare,
  queueNotFound,
  type Rule,
  setQueuePaused,
  shareOf,
  shareOfRate,
} from "@belfry/engine";
import {
  BelfryError,
  type ConfigureQueueRequest,
  type Init,
  type Plain,
  type Queue,
  type QueueService,
} from "@belfry/protocol";
import type { Database } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import type { PartitionHandlers } from "../routing/route.js";
import { deadLetterHandlers } from "./dead-letter-handlers.js";
import { describeQueues, hasNothingDue } from "./describe-queues.js";
import { nameOfRequest, needsOf, noteDone } from "./named-request.js";
import { invalid } from "./read/invalid.js";
import { nameToken, readNamePage } from "./read/read-page.js";
import { checkShareable, readBreaker, readRate } from "./read/read-policy.js";
import { readId } from "./read/read-text.js";

export type QueueCalls = Exclude<keyof (typeof QueueService)["method"], "listDeadLetters">;

export function queueHandlers(database: Database): PartitionHandlers<typeof QueueService, QueueCalls> {
  async function describe(hosted: Hosted, name: string): Promise<{ queue: Init<Queue> }> {
    const [queue] = await describeQueues(database, hosted, (set) => [set.get("queue", name) ?? []].flat());
    if (queue) return { queue };
    throw new BelfryError(queueNotFound(name));
  }

  async function change(hosted: Hosted, name: string, rule: Rule): Promise<{ queue: Init<Queue> }> {
    readId("queue", name);
    await hosted.partition.decide(rule);
    return describe(hosted, name);
  }

  return {
    ...deadLetterHandlers(database),

    getQueue: async (hosted, { queue }) => describe(hosted, readId("queue", queue)),
    pauseQueue: (hosted, { queue }) => change(hosted, queue, (state) => setQueuePaused(state, queue, true)),
    resumeQueue: (hosted, { queue }) => change(hosted, queue, (state) => setQueuePaused(state, queue, false)),

    async configureQueue(hosted, request) {
      const command = readConfigureQueue(request, {
        partitionIndex: hosted.info.index,
        partitionCount: hosted.namespace.partitionCount,
      });
      return change(hosted, command.queue, (state, context) => configureQueue(state, command, context));
    },

    async listQueues(hosted, request) {
      const { afterName, maxCount } = readNamePage(request);
      let isLast = true;
      const queues = await describeQueues(database, hosted, (set) => {
        const rest = set.queues().filter((queue) => queue.id > afterName);
        isLast = rest.length <= maxCount;
        return rest.sort((a, b) => (a.id < b.id ? -1 : 1)).slice(0, maxCount);
      });
      const { activity } = hosted.partition;
      return {
        queues: request.includeActivity
          ? queues.map((queue) => ({ ...queue, activity: activity.of(queue.queue ?? "") }))
          : queues,
        nextPageToken: isLast ? "" : nameToken(queues.at(-1)?.queue ?? ""),
      };
    },

    async deleteQueue({ partition }, { queue, requestId, validateOnly }, call) {
      const name = nameOfRequest("DeleteQueue", requestId, readId("queue", queue));
      // Just after a load it is not yet known whether anything waits in it.
      await partition.until((set) => set.lanes.find(queue)?.isHeadKnown !== false, call.signal);
      await partition.decide((state, context) => {
        const found = findRequest(state, name, context);
        if (found.kind === "rejected") return found;
        if (found.answer.isDone) return accept();
        // Validation has found it in another partition. This one notes the request too, or a repeat could delete its share of a new queue.
        const isElsewhere = !validateOnly && context.partitionCount > 1 && !state.get("queue", queue);
        const decision = noteDone(state, name, context, isElsewhere ? accept() : deleteQueue(state, queue));
        return validateOnly && decision.kind === "accepted" ? accept() : decision;
      }, needsOf(name));
      return {};
    },

    async waitQueueIdle({ partition }, request, call) {
      const queue = readId("queue", request.queue);
      await partition.until(
        (set, nowMs) => set.tallies.of(queue).running === 0 && hasNothingDue(set, queue, nowMs),
        call.signal,
      );
      return {};
    },
  };
}

/** Gives this partition's share of the limits. */
function readConfigureQueue(request: Plain<ConfigureQueueRequest>, share: PartitionShare): ConfigureQueue {
  const { rateLimit, removeRateLimit, circuitBreaker, removeCircuitBreaker } = request;
  if (rateLimit && removeRateLimit)
    throw invalid("rate_limit, remove_rate_limit", "both are set. Give one of them.");
  if (circuitBreaker && removeCircuitBreaker)
    throw invalid("circuit_breaker, remove_circuit_breaker", "both are set. Give one of them.");
  const { concurrencyLimit } = request;
  const rate = rateLimit && readRate("rate_limit", rateLimit, share);
  checkShareable("concurrency_limit", concurrencyLimit ?? 0, share);
  return {
    queue: request.queue,
    concurrencyLimit: concurrencyLimit && shareOf(concurrencyLimit, share),
    rate: removeRateLimit ? "remove" : rate && shareOfRate(rate, share),
    breaker: removeCircuitBreaker
      ? "remove"
      : circuitBreaker && readBreaker("circuit_breaker", circuitBreaker),
    resetBreaker: request.resetCircuitBreaker,
  };
}
