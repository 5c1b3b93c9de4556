import type { CopyPipelineRequest, Init, PipelineService, StartExecutionRequest } from "@belfry/protocol";
import { BelfryError, type GetPipelineRequest, type GetPipelineResponse } from "@belfry/protocol";
import type { ExecutionCalls } from "../rpc/execution-handlers.js";
import { generatedId } from "../rpc/read/read-timer-request.js";
import { partitionOfMadeId } from "./partition-of.js";
import { type Asker, type Partitions, type Spreads, toFirst } from "./route.js";
import { splitBatch } from "./split-batch.js";
import { whereverFound } from "./wherever-found.js";

function byExecution<Request extends { readonly executionId: string }, Response>(
  request: Request,
  { ask, namespace }: Partitions<Request, Response>,
): Promise<Response> {
  return ask(partitionOfMadeId(namespace, request.executionId), request);
}

function withId(execution: StartExecutionRequest): StartExecutionRequest {
  return execution.executionId ? execution : { ...execution, executionId: generatedId("") };
}

export function pipelineSpreads(
  copy: Asker<Init<CopyPipelineRequest>, unknown>,
  get: Asker<Init<GetPipelineRequest>, Init<GetPipelineResponse>>,
): Spreads<
  typeof PipelineService,
  ExecutionCalls | "putPipeline" | "getPipeline" | "listPipelines" | "deletePipeline"
> {
  return {
    getPipeline: toFirst,
    listPipelines: toFirst,
    getExecution: byExecution,
    waitExecution: byExecution,
    signalExecution: byExecution,
    cancelExecution: byExecution,
    startExecution: (request, partitions) => byExecution(withId(request), partitions),

    async startExecutions(request, { ask, namespace }) {
      const partitionOf = ({ executionId }: StartExecutionRequest): number =>
        partitionOfMadeId(namespace, executionId);
      return {
        results: await splitBatch(
          "executions",
          request.executions.map(withId),
          partitionOf,
          (index, executions) => ask(index, { ...request, executions }),
        ),
      };
    },

    /**
     * Every partition is asked first, and the first deletes last, so that a deletion which broke off still shows and
     * can be repeated. If it comes into use in between, the partitions that have deleted it get it back.
     */
    async deletePipeline(request, { ask, namespace, call }) {
      const others = namespace.partitions.slice(1).map(({ index }) => index);
      const askOthers = (validateOnly: boolean): Promise<unknown> =>
        whereverFound([
          Promise.resolve({}),
          ...others.map((index) => ask(index, { ...request, validateOnly })),
        ]);
      await Promise.all([ask(0, { ...request, validateOnly: true }), askOthers(true)]);
      if (request.validateOnly) return {};
      try {
        await askOthers(false);
        return await ask(0, request);
      } catch (error) {
        if (!(error instanceof BelfryError && error.reason === "PIPELINE_IN_USE")) throw error;
        const { pipeline } = await get(namespace, 0, { name: request.name }, call);
        await Promise.all(others.map((index) => copy(namespace, index, { pipeline }, call)));
        throw error;
      }
    },

    /** The first partition numbers the versions. It is copied even if unchanged, so that a resend mends a put that broke off. */
    async putPipeline(request, { ask, namespace, call }) {
      const response = await ask(0, request);
      await Promise.all(
        namespace.partitions
          .slice(1)
          .map(({ index }) => copy(namespace, index, { pipeline: response.pipeline }, call)),
      );
      return response;
    },
  };
}
