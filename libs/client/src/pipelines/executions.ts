import { randomUUID } from "node:crypto";
import * as wire from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { BelfryEvent } from "../events/event.js";
import { Events } from "../events/events.js";
import { BASE_REQUEST_BYTES } from "../timers/timer-options.js";
import { activeTrace } from "../tracing/active-trace.js";
import { Batcher } from "../transport/batcher.js";
import type { CallOptions, ListOptions, WaitOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { type Listing, listing } from "../transport/listing.js";
import { newRequestId } from "../transport/request-id.js";
import type { Sender } from "../transport/write.js";
import type { WriteQueue } from "../transport/write-queue.js";
import { checkCount, checkId, checkOptions } from "../values/checks.js";
import { encodePayload } from "../values/payload.js";
import {
  type Execution,
  ExecutionError,
  type ExecutionState,
  executionStates,
  type NodeRun,
  toExecution,
  toNodeRun,
} from "./execution.js";
import { ExecutionWaits } from "./execution-waits.js";
import type { Pipeline } from "./pipeline.js";

export interface StartOptions<In = unknown> {
  /** Starting an id again changes nothing. The default is a random UUID. */
  readonly id?: string | undefined;
  /** A Uint8Array goes as it is, and anything else as JSON. Up to 1 MiB. */
  readonly input?: In;
  /** The default is the latest. */
  readonly version?: number | undefined;
}

export interface StartResult {
  readonly id: string;
  /** False if it existed already. */
  readonly created: boolean;
}

export interface ListExecutionsOptions extends ListOptions {
  readonly pipeline?: string | undefined;
  readonly states?: readonly ExecutionState[] | undefined;
}

const rpc = serviceDefinition(wire.PipelineService);

/** Starts and steers executions. Writes to one id keep their order. */
export class Executions {
  readonly #connection: Connection;
  readonly #writes: WriteQueue;
  readonly #waits: ExecutionWaits;
  readonly #starts: Sender<wire.Init<wire.StartExecutionRequest>, boolean>;

  constructor(connection: Connection, writes: WriteQueue) {
    this.#connection = connection;
    this.#writes = writes;
    this.#waits = new ExecutionWaits(connection);
    this.#starts = new Batcher(connection, {
      send: (executions: wire.Init<wire.StartExecutionRequest>[], timeoutMs) =>
        connection.send(rpc.startExecutions, { namespace: connection.namespace, executions }, timeoutMs),
      answerOf: ({ created }) => created,
    });
  }

  /** Concurrent calls share RPCs and commits by themselves. */
  async start<In>(
    pipeline: Pipeline<In, unknown> | string,
    start: StartOptions<NoInfer<In>> = {},
    options?: CallOptions,
  ): Promise<StartResult> {
    checkOptions(start, ["id", "input", "version"], "start");
    const id = start.id === undefined ? randomUUID() : checkId(start.id, "id");
    const request = {
      pipeline: checkId(typeof pipeline === "string" ? pipeline : pipeline.name, "pipeline"),
      executionId: id,
      input: encodePayload(start.input, "input"),
      version: checkCount(start.version, "version"),
      trace: activeTrace(),
    };
    const created = await this.#writes.answerOf({
      key: keyOf(id),
      request,
      bytes: BASE_REQUEST_BYTES + request.input.length,
      sender: this.#starts,
      signal: options?.signal,
    });
    return { id, created };
  }

  /** Starts it and waits for its output. Throws an `ExecutionError` unless it succeeds. */
  async run<In, Out>(
    pipeline: Pipeline<In, Out> | string,
    start?: StartOptions<NoInfer<In>>,
    options?: WaitOptions,
  ): Promise<Out> {
    const execution = await this.wait<Out>((await this.start(pipeline, start, options)).id, options);
    if (execution.state !== "succeeded") throw new ExecutionError(execution);
    return execution.output as Out;
  }

  /** Resolves when it has finished, whether well or not: see its `state`. */
  async wait<Out = unknown>(id: string, options?: WaitOptions): Promise<Execution<Out>> {
    return toExecution(await this.#waits.wait(checkId(id, "id"), options));
  }

  /** Throws NOT_FOUND if there is none. */
  async get(id: string, options?: CallOptions): Promise<Execution> {
    return toExecution((await this.#connection.call(rpc.getExecution, this.#about(id), options)).execution);
  }

  /** The nodes that have started, in order of path. */
  nodes(id: string, options?: CallOptions): Listing<NodeRun> {
    return listing(
      (pageToken) =>
        this.#connection.call(
          rpc.getExecution,
          { ...this.#about(id), includeNodes: true, pageToken },
          options,
        ),
      (page) => page.nodes.map(toNodeRun),
    );
  }

  /** Newest first. */
  list(options: ListExecutionsOptions = {}): Listing<Execution> {
    checkOptions(options, ["pipeline", "states", "pageSize", "signal"], "list");
    const request = {
      namespace: this.#connection.namespace,
      pipeline: options.pipeline,
      states: options.states?.map((state) => executionStates.toNumber(state, "states")),
      pageSize: checkCount(options.pageSize, "pageSize"),
    };
    return listing(
      (pageToken) => this.#connection.call(rpc.listExecutions, { ...request, pageToken }, options),
      (page) => page.executions.map(toExecution),
    );
  }

  /** A signal that comes before its wait is kept. */
  async signal(id: string, signal: string, payload?: unknown, options?: CallOptions): Promise<void> {
    const request = {
      ...this.#about(id),
      signal: checkId(signal, "signal"),
      payload: encodePayload(payload),
      requestId: newRequestId(),
    };
    await this.#writes.run(keyOf(id), BASE_REQUEST_BYTES + request.payload.length, options, () =>
      this.#connection.call(rpc.signalExecution, request, options),
    );
  }

  /** Says whether it stopped anything. The execution runs on until its compensations have ended. */
  async cancel(id: string, options?: CallOptions): Promise<boolean> {
    const request = { ...this.#about(id), requestId: newRequestId() };
    return (
      await this.#writes.run(keyOf(id), BASE_REQUEST_BYTES, options, () =>
        this.#connection.call(rpc.cancelExecution, request, options),
      )
    ).cancelled;
  }

  /** Oldest first. */
  history(id: string, options?: CallOptions): Promise<BelfryEvent[]> {
    return new Events(this.#connection)
      .list({ executionId: checkId(id, "id"), signal: options?.signal })
      .toArray();
  }

  #about(id: string): { namespace: string; executionId: string } {
    return { namespace: this.#connection.namespace, executionId: checkId(id, "id") };
  }
}

/** No timer's id has a control character. */
function keyOf(executionId: string): string {
  return `\n${executionId}`;
}
