import { QueueService } from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { CallOptions, ListOptions, RequestIdOptions, WaitOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { hasReason } from "../transport/has-reason.js";
import { type Listing, listing } from "../transport/listing.js";
import { newRequestId } from "../transport/request-id.js";
import { checkCount, checkOptionalId, checkOptions } from "../values/checks.js";
import { DeadLetters } from "./dead-letters.js";
import { type QueueRef, queueName } from "./define-queue.js";
import { type Queue, type QueueControls, toConfigureRequest, toQueue } from "./queue.js";

const rpc = serviceDefinition(QueueService);

/** Reads and controls queues. A queue exists from its first use, and goes once nothing uses it. */
export class Queues {
  readonly deadLetters: DeadLetters;
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.deadLetters = new DeadLetters(connection);
  }

  async get(queue: QueueRef, options?: CallOptions): Promise<Queue> {
    return toQueue((await this.#connection.call(rpc.getQueue, this.#name(queue), options)).queue);
  }

  /** In order of name. */
  list(options: ListOptions = {}): Listing<Queue> {
    const request = {
      namespace: this.#connection.namespace,
      pageSize: checkCount(options.pageSize, "pageSize"),
    };
    return listing(
      (pageToken) => this.#connection.call(rpc.listQueues, { ...request, pageToken }, options),
      (page) => page.queues.map(toQueue),
    );
  }

  async configure(queue: QueueRef, controls: QueueControls, options?: CallOptions): Promise<Queue> {
    const request = { ...this.#name(queue), ...toConfigureRequest(controls) };
    return toQueue((await this.#connection.call(rpc.configureQueue, request, options)).queue);
  }

  /** Closes the circuit breaker and forgets its failures. */
  async resetCircuitBreaker(queue: QueueRef, options?: CallOptions): Promise<Queue> {
    const request = { ...this.#name(queue), resetCircuitBreaker: true };
    return toQueue((await this.#connection.call(rpc.configureQueue, request, options)).queue);
  }

  /** Stops attempts from starting. Running ones go on. */
  async pause(queue: QueueRef, options?: CallOptions): Promise<Queue> {
    return toQueue((await this.#connection.call(rpc.pauseQueue, this.#name(queue), options)).queue);
  }

  async resume(queue: QueueRef, options?: CallOptions): Promise<Queue> {
    return toQueue((await this.#connection.call(rpc.resumeQueue, this.#name(queue), options)).queue);
  }

  /** Resolves when nothing on the queue is due or running. */
  async waitIdle(queue: QueueRef, options?: WaitOptions): Promise<void> {
    await this.#connection.wait(rpc.waitQueueIdle, this.#name(queue), options);
  }

  /**
   * Deletes it with its controls, and says whether it was still there. Throws QUEUE_IN_USE while it has live timers,
   * unfinished firings, dead letters or workers.
   */
  async delete(queue: QueueRef, options: CallOptions & RequestIdOptions = {}): Promise<boolean> {
    checkOptions(options, ["signal", "requestId"], "options");
    const requestId = checkOptionalId(options.requestId, "requestId") || newRequestId();
    try {
      await this.#connection.wait(rpc.deleteQueue, { ...this.#name(queue), requestId }, options);
      return true;
    } catch (error) {
      if (hasReason(error, "QUEUE_NOT_FOUND")) return false;
      throw error;
    }
  }

  #name(queue: QueueRef): { namespace: string; queue: string } {
    return { namespace: this.#connection.namespace, queue: queueName(queue) };
  }
}
