import {
  type DeadLetter,
  type DeadLetterResult,
  DeadLetterSchema,
  DeleteDeadLettersResponseSchema,
  QueueService,
  RedriveDeadLettersResponseSchema,
} from "@belfry/protocol";
import { counted } from "../output/counted.js";
import { formatTime } from "../output/format-time.js";
import type { Columns } from "../output/table.js";
import { pages } from "../pages.js";
import { reportError } from "../report-error.js";
import type { Session } from "../session.js";
import { UsageError } from "../usage-error.js";

interface ChangeFlags {
  readonly queue?: string;
  readonly requestId?: string;
}

const COLUMNS: Columns<DeadLetter> = {
  FIRING: (letter) => letter.firingId,
  TIMER: (letter) => letter.timerId,
  QUEUE: (letter) => letter.queue,
  ATTEMPTS: (letter) => letter.attempt,
  DIED: (letter) => formatTime(letter.deadTime),
  ERROR: (letter) => letter.error,
};

export function listDeadLetters(
  { rpc, namespace, output }: Session,
  queue: string | undefined,
  flags: { readonly limit?: string },
): Promise<void> {
  const letters = pages(
    (page) => rpc(QueueService).listDeadLetters({ namespace, queue, ...page }),
    (page) => page.deadLetters,
    flags.limit,
  );
  return output.list(DeadLetterSchema, letters, { columns: COLUMNS, empty: "No dead letters." });
}

export async function redriveDeadLetters(
  { rpc, namespace, output }: Session,
  firingIds: string[],
  { queue, requestId }: ChangeFlags,
): Promise<void> {
  checkSelection(firingIds, queue);
  const response = await rpc(QueueService).redriveDeadLetters({ namespace, firingIds, queue, requestId });
  reportRefusals(response.results);
  await output.sentence(
    RedriveDeadLettersResponseSchema,
    response,
    `Redrove ${counted(response.count, "dead letter")}.`,
  );
}

export async function deleteDeadLetters(
  { rpc, namespace, output }: Session,
  firingIds: string[],
  { queue, requestId }: ChangeFlags,
): Promise<void> {
  checkSelection(firingIds, queue);
  const response = await rpc(QueueService).deleteDeadLetters({ namespace, firingIds, queue, requestId });
  reportRefusals(response.results);
  await output.sentence(
    DeleteDeadLettersResponseSchema,
    response,
    `Deleted ${counted(response.count, "dead letter")}.`,
  );
}

function checkSelection(firingIds: readonly string[], queue: string | undefined): void {
  if (firingIds.length > 0 === Boolean(queue)) {
    throw new UsageError("Say which dead letters: either firing ids, or --queue for all of a queue's.");
  }
}

function reportRefusals(results: readonly DeadLetterResult[]): void {
  for (const { error } of results) {
    if (error) process.exitCode = reportError(error.message);
  }
}
