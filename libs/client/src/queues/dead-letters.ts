import * as wire from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { ListOptions, RequestIdOptions, WaitOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { type Listing, listing } from "../transport/listing.js";
import { checkCount, checkOptions, checkText } from "../values/checks.js";
import { invalidArgument, show } from "../values/invalid-argument.js";
import { toRequiredDate } from "../values/parse-time.js";
import { decodeJsonOrBytes } from "../values/payload.js";
import { optionalQueueName, type QueueRef, queueName } from "./define-queue.js";

/** A firing that has run out of attempts. */
export interface DeadLetter {
  readonly firingId: string;
  readonly timerId: string;
  readonly queue: string;
  /** Its JSON value, or its bytes if they are not JSON. */
  readonly payload: unknown;
  readonly payloadBytes: Uint8Array;
  /** The attempts that it had. */
  readonly attempt: number;
  readonly error: string;
  readonly scheduledTime: Date;
  readonly deadTime: Date;
  readonly executionId: string;
  readonly pipelineId: string;
}

/** Dead letters by their firing ids, or all that a queue has. */
export type DeadLetterSelection = { readonly firingIds: readonly string[] } | { readonly queue: QueueRef };

export interface ListDeadLettersOptions extends ListOptions {
  readonly queue?: QueueRef | undefined;
}

const rpc = serviceDefinition(wire.QueueService);

/** Dead letters are kept until they are redriven or deleted. */
export class DeadLetters {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Oldest first. */
  list(options: ListDeadLettersOptions = {}): Listing<DeadLetter> {
    checkOptions(options, ["queue", "pageSize", "signal"], "list");
    const request = {
      namespace: this.#connection.namespace,
      queue: optionalQueueName(options.queue),
      pageSize: checkCount(options.pageSize, "pageSize"),
    };
    return listing(
      (pageToken) => this.#connection.call(rpc.listDeadLetters, { ...request, pageToken }, options),
      (page) => page.deadLetters.map(toDeadLetter),
    );
  }

  /** Delivers them again with fresh attempts, and counts them. An id that is no dead letter is not counted. */
  redrive(selection: DeadLetterSelection, options?: WaitOptions & RequestIdOptions): Promise<number> {
    return this.#change(selection, options, (request, own) =>
      this.#connection.changeMany(rpc.redriveDeadLetters, request, own),
    );
  }

  /** Deletes them, and counts them as `redrive` does. */
  delete(selection: DeadLetterSelection, options?: WaitOptions & RequestIdOptions): Promise<number> {
    return this.#change(selection, options, (request, own) =>
      this.#connection.changeMany(rpc.deleteDeadLetters, request, own),
    );
  }

  async #change(
    selection: DeadLetterSelection,
    options: (WaitOptions & RequestIdOptions) | undefined,
    send: (
      request: wire.Init<wire.RedriveDeadLettersRequest>,
      options: (WaitOptions & RequestIdOptions) | undefined,
    ) => Promise<wire.Plain<wire.RedriveDeadLettersResponse>>,
  ): Promise<number> {
    checkOptions(selection, ["firingIds", "queue"], "selection");
    const { namespace } = this.#connection;
    if (!("firingIds" in selection))
      return (await send({ namespace, queue: queueName(selection.queue) }, options)).count;
    if ("queue" in selection || !Array.isArray(selection.firingIds)) {
      throw invalidArgument(
        "selection",
        `${show(selection)} is unclear. Give an array of firingIds, or a queue.`,
      );
    }
    const ids = selection.firingIds.map((id) => checkText(id, "firingIds"));
    let total = 0;
    for (let start = 0; start < ids.length; start += wire.MAX_BATCH_ITEMS) {
      // Each batch is a request of its own.
      const requestId =
        options?.requestId && start > 0 ? `${options.requestId}/${start}` : options?.requestId;
      const { count, results } = await send(
        { namespace, firingIds: ids.slice(start, start + wire.MAX_BATCH_ITEMS) },
        { ...options, requestId },
      );
      const error = results.find(
        (result) => result.error && result.error.code !== wire.Code.NOT_FOUND,
      )?.error;
      if (error) throw new wire.BelfryError(error);
      total += count;
    }
    return total;
  }
}

function toDeadLetter(message: wire.DeadLetter): DeadLetter {
  return {
    firingId: message.firingId,
    timerId: message.timerId,
    queue: message.queue,
    payload: decodeJsonOrBytes(message.payload),
    payloadBytes: message.payload,
    attempt: message.attempt,
    error: message.error,
    scheduledTime: toRequiredDate(message.scheduledTime),
    deadTime: toRequiredDate(message.deadTime),
    executionId: message.executionId,
    pipelineId: message.pipelineId,
  };
}
