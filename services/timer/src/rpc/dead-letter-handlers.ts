import {
  type Decision,
  deadLetterNotFound,
  decideItem,
  decideMatch,
  deleteDeadLetter,
  type Firing,
  type RequestName,
  redriveDeadLetter,
  reject,
  type State,
} from "@belfry/engine";
import type { Plain, RedriveDeadLettersRequest } from "@belfry/protocol";
import {
  type Init,
  MAX_BATCH_ITEMS,
  type QueueService,
  type RedriveDeadLettersResponse,
} from "@belfry/protocol";
import { type Database, type Listed, type Place, QueueQueries } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import type { PartitionHandlers } from "../routing/route.js";
import { countChanged, decideEach, itemError } from "./decide-each.js";
import { fromPostgres } from "./from-postgres.js";
import { changeAllOnce, nameOfRequest } from "./named-request.js";
import { checkBatch, invalid } from "./read/invalid.js";
import { readId } from "./read/read-text.js";

type Selection = Pick<Plain<RedriveDeadLettersRequest>, "firingIds" | "queue" | "requestId">;

interface Change {
  readonly rpc: string;
  rule(state: State, firingId: string): Decision;
}

const WALK_BYTES = 4 * 1024 * 1024;

export function deadLetterHandlers(
  database: Database,
): PartitionHandlers<typeof QueueService, `${"redrive" | "delete"}DeadLetters`> {
  /** One that is redriven and dies again moves to the end of the list, where the walk must not take it again. */
  function changeQueue(
    { partition, info }: Hosted,
    queue: string,
    name: RequestName,
    { rpc, rule }: Change,
  ): Promise<number> {
    return changeAllOnce(partition, name, async ({ startMs }) => {
      let count = 0;
      for (let after: Place | undefined, isLast = false; !isLast; ) {
        const request = { after, maxCount: MAX_BATCH_ITEMS, maxBytes: WALK_BYTES };
        const page: Listed<Firing> = await fromPostgres(
          new QueueQueries(database.reads, info.id).deadLetters(queue, request),
        );
        const old = page.records.filter((firing) => firing.dueMs <= startMs);
        const decisions = await decideEach<Firing, boolean>(partition, rpc, old, ({ id }) => ({
          key: { kind: "firing", id },
          rule: (state, context) => decideMatch(state, name, context, rule(state, id)),
        }));
        count += countChanged(decisions);
        after = old.at(-1);
        isLast = page.isLast || old.length < page.records.length;
      }
      return count;
    });
  }

  async function change(
    hosted: Hosted,
    { firingIds, queue, requestId }: Selection,
    how: Change,
  ): Promise<Init<RedriveDeadLettersResponse>> {
    if (firingIds.length > 0 === (queue !== ""))
      throw invalid("firing_ids, queue", "give exactly one of them.");
    checkBatch("firing_ids", firingIds);
    const name = nameOfRequest(how.rpc, requestId, queue, firingIds);
    if (queue) return { count: await changeQueue(hosted, readId("queue", queue), name, how) };
    const decisions = await decideEach<string, boolean>(
      hosted.partition,
      how.rpc,
      firingIds,
      (id, index) => ({
        key: { kind: "firing", id: readId("firing_ids", id) },
        rule: (state, context) => decideItem(state, name, context, index, () => how.rule(state, id)),
      }),
    );
    const results = decisions.map((decision, index) => ({
      error: itemError(
        decision.kind === "accepted" && !decision.answer
          ? reject(deadLetterNotFound(firingIds[index] ?? ""))
          : decision,
      ),
    }));
    return { results, count: results.filter(({ error }) => !error).length };
  }

  return {
    redriveDeadLetters: (hosted, request) =>
      change(hosted, request, { rpc: "RedriveDeadLetters", rule: redriveDeadLetter }),
    deleteDeadLetters: (hosted, request) =>
      change(hosted, request, { rpc: "DeleteDeadLetters", rule: deleteDeadLetter }),
  };
}
