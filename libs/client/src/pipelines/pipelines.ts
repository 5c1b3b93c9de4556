import * as wire from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { CallOptions, ListOptions, RequestIdOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { hasReason } from "../transport/has-reason.js";
import { type Listing, listing } from "../transport/listing.js";
import { newRequestId } from "../transport/request-id.js";
import { checkCount, checkId, checkOptionalId, checkOptions } from "../values/checks.js";
import { toRequiredDate } from "../values/parse-time.js";
import { type Handler, type Route, routeOf } from "../worker/handler.js";
import type { Worker, WorkerOptions } from "../worker/worker.js";
import { type AnyPipeline, compile, infoOf, type NodeInfo } from "./pipeline.js";

export interface StoredPipeline {
  readonly name: string;
  readonly description: string;
  readonly version: number;
  readonly pipelineId: string;
  readonly createTime: Date;
  /** Parents first, with nested pipelines copied in. Lists leave them out. */
  readonly nodes: readonly NodeInfo[];
}

export interface PutResult extends StoredPipeline {
  /** Whether this made a new version. */
  readonly created: boolean;
  readonly warnings: readonly string[];
}

const rpc = serviceDefinition(wire.PipelineService);

/** Stores pipelines, and serves their inline handlers. */
export class Pipelines {
  readonly #connection: Connection;
  readonly #work: (routes: readonly Route[], options: WorkerOptions | undefined) => Worker;

  constructor(
    connection: Connection,
    work: (routes: readonly Route[], options: WorkerOptions | undefined) => Worker,
  ) {
    this.#connection = connection;
    this.#work = work;
  }

  /** Stores it, after the pipelines that it includes. The same tree again changes nothing. */
  async put(pipeline: AnyPipeline, options?: CallOptions): Promise<PutResult> {
    const { root, included } = compile(pipeline);
    for (const other of included) await this.put(other, options);
    const request = {
      namespace: this.#connection.namespace,
      pipeline: { name: pipeline.name, description: pipeline.description, root },
    };
    const {
      pipeline: stored,
      created,
      warnings,
    } = await this.#connection.call(rpc.putPipeline, request, options);
    return { ...toStored(stored), created, warnings };
  }

  /** Stores it, and starts one worker for its inline handlers and those of the pipelines that it includes. */
  async serve(pipeline: AnyPipeline, options?: WorkerOptions): Promise<Worker> {
    await this.put(pipeline);
    const worker = this.#work(
      [...new Map(handlersOf(pipeline))].map(([queue, handler]) => routeOf(queue, handler)),
      options,
    );
    await worker.ready;
    return worker;
  }

  /** The latest version, unless one is given. */
  async get(
    name: string,
    options: CallOptions & { readonly version?: number } = {},
  ): Promise<StoredPipeline> {
    const request = {
      namespace: this.#connection.namespace,
      name: checkId(name, "name"),
      version: checkCount(options.version, "version"),
    };
    return toStored((await this.#connection.call(rpc.getPipeline, request, options)).pipeline);
  }

  list(options: ListOptions = {}): Listing<StoredPipeline> {
    const request = {
      namespace: this.#connection.namespace,
      pageSize: checkCount(options.pageSize, "pageSize"),
    };
    return listing(
      (pageToken) => this.#connection.call(rpc.listPipelines, { ...request, pageToken }, options),
      (page) => page.pipelines.map(toStored),
    );
  }

  /**
   * Deletes it with all its versions, and says whether it was still there. Throws PIPELINE_IN_USE while an execution
   * of it runs, a live timer names it or another pipeline includes it.
   */
  async delete(name: string, options: CallOptions & RequestIdOptions = {}): Promise<boolean> {
    checkOptions(options, ["signal", "requestId"], "options");
    const request = {
      namespace: this.#connection.namespace,
      name: checkId(name, "name"),
      requestId: checkOptionalId(options.requestId, "requestId") || newRequestId(),
    };
    try {
      await this.#connection.wait(rpc.deletePipeline, request, options);
      return true;
    } catch (error) {
      if (hasReason(error, "PIPELINE_NOT_FOUND")) return false;
      throw error;
    }
  }
}

function handlersOf(pipeline: AnyPipeline): [string, Handler][] {
  const { handlers, included } = compile(pipeline);
  return [...handlers, ...included.flatMap(handlersOf)];
}

function toStored(message: wire.Pipeline | undefined): StoredPipeline {
  if (!message) throw new TypeError("The server's answer has no pipeline.");
  const { name, description, version, pipelineId, createTime, root } = message;
  return {
    name,
    description,
    version,
    pipelineId,
    createTime: toRequiredDate(createTime),
    nodes: root ? infoOf(root) : [],
  };
}
