import {
  DeleteQueueResponseSchema,
  QueueSchema,
  QueueService,
  WaitQueueIdleResponseSchema,
} from "@belfry/protocol";
import { answered } from "../answered.js";
import { pages } from "../pages.js";
import type { Session } from "../session.js";
import { type WaitFlags, waitFor } from "../wait-for.js";
import { QUEUE_COLUMNS, queueDetails } from "./queue-view.js";

export function listQueues(
  { rpc, namespace, output }: Session,
  flags: { readonly limit?: string },
): Promise<void> {
  const queues = pages(
    (page) => rpc(QueueService).listQueues({ namespace, ...page }),
    (page) => page.queues,
    flags.limit,
  );
  return output.list(QueueSchema, queues, {
    columns: QUEUE_COLUMNS,
    empty: `No queues in the namespace ${namespace}.`,
  });
}

export async function getQueue({ rpc, namespace, output }: Session, name: string): Promise<void> {
  const queue = answered((await rpc(QueueService).getQueue({ namespace, queue: name })).queue);
  await output.fields(QueueSchema, queue, queueDetails(queue));
}

export async function pauseQueue({ rpc, namespace, output }: Session, name: string): Promise<void> {
  const { queue } = await rpc(QueueService).pauseQueue({ namespace, queue: name });
  await output.sentence(QueueSchema, answered(queue), `Paused the queue ${name}.`);
}

export async function resumeQueue({ rpc, namespace, output }: Session, name: string): Promise<void> {
  const { queue } = await rpc(QueueService).resumeQueue({ namespace, queue: name });
  await output.sentence(QueueSchema, answered(queue), `Resumed the queue ${name}.`);
}

export async function waitQueue(
  { rpc, namespace, output }: Session,
  queue: string,
  flags: WaitFlags,
): Promise<void> {
  const response = await waitFor(`The queue ${queue} is still busy`, flags, (options) =>
    rpc(QueueService).waitQueueIdle({ namespace, queue }, options),
  );
  await output.sentence(WaitQueueIdleResponseSchema, response, `The queue ${queue} is idle.`);
}

export async function deleteQueue(
  { rpc, namespace, output }: Session,
  queue: string,
  { dryRun, requestId }: { readonly dryRun?: boolean; readonly requestId?: string },
): Promise<void> {
  const response = await rpc(QueueService).deleteQueue({ namespace, queue, requestId, validateOnly: dryRun });
  const text = dryRun
    ? `The queue ${queue} can be deleted. Nothing was changed.`
    : `Deleted the queue ${queue}.`;
  await output.sentence(DeleteQueueResponseSchema, response, text);
}
