import {
  cancelExecution,
  type Execution,
  type ExecutionWrite,
  executionNotFound,
  executionOf,
  type Key,
  nodeId,
  pathOf,
  pipelineOfExecution,
  required,
  rootOf,
  type State,
  signalExecution,
  startExecution,
} from "@belfry/engine";
import {
  BelfryError,
  type GetExecutionResponse,
  type Init,
  MAX_PAGE_SIZE,
  MAX_RESPONSE_BYTES,
  type PipelineService,
  type Plain,
  type StartExecutionRequest,
  type TraceContext,
} from "@belfry/protocol";
import { type Database, ExecutionQueries } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import type { Partition } from "../partition/partition.js";
import type { PartitionHandlers } from "../routing/route.js";
import { checkItemNamespace, decideEach, type Item, itemError } from "./decide-each.js";
import { fromPostgres } from "./from-postgres.js";
import { checkBatch, invalid } from "./read/invalid.js";
import { nameToken, readNameToken } from "./read/read-page.js";
import { readName } from "./read/read-pipeline.js";
import { readId, readOptionalId } from "./read/read-text.js";
import { generatedId, readPayload } from "./read/read-timer-request.js";
import { readTrace, traceOfCall } from "./read/read-trace.js";
import { showExecution, showNode, type Values } from "./show/show-execution.js";

export type ExecutionCalls = `${"start" | "get" | "wait" | "signal" | "cancel"}Execution` | "startExecutions";

/** The RPCs of PipelineService that concern executions. */
export function executionHandlers(
  database: Database,
): PartitionHandlers<typeof PipelineService, ExecutionCalls> {
  async function withNodes(
    { partition, info }: Hosted,
    execution: Execution,
    pageToken: string,
  ): Promise<Init<GetExecutionResponse>> {
    const afterPath = readNameToken(pageToken);
    const [pipeline] = await Promise.all([
      partition.read((state) => pipelineOfExecution(state, execution)),
      partition.flush(),
    ]);
    const page = { maxCount: MAX_PAGE_SIZE, maxBytes: MAX_RESPONSE_BYTES / 2 };
    const { records, isLast } = await fromPostgres(
      new ExecutionQueries(database.reads, info.id).nodes(execution.generation, afterPath, page),
    );
    const last = isLast ? undefined : records.at(-1);
    return {
      execution: showExecution(execution),
      nodes: records.map((node) => showNode(node, pipeline)),
      nextPageToken: last && nameToken(pathOf(last.id)),
    };
  }

  return {
    async startExecution({ partition }, request, call) {
      const { key, rule, bytes } = starting(partition, request, traceOfCall(call));
      return { executionId: key.id, created: await partition.decide(rule, [key], bytes, "StartExecution") };
    },

    async startExecutions({ partition }, { executions }, call) {
      checkBatch("executions", executions);
      const trace = traceOfCall(call);
      const ids: string[] = [];
      const decisions = await decideEach(partition, "StartExecution", executions, (request, index) => {
        checkItemNamespace(request, partition);
        const item = starting(partition, request, trace);
        ids[index] = item.key.id;
        return item;
      });
      return {
        results: decisions.map((decision, index) => ({
          executionId: ids[index],
          created: decision.kind === "accepted" && decision.answer,
          error: itemError(decision),
        })),
      };
    },

    async getExecution(hosted, { executionId, includeNodes, pageToken }) {
      const { execution, values } = await read(hosted.partition, keyOf(executionId), !includeNodes);
      return includeNodes
        ? withNodes(hosted, execution, pageToken)
        : { execution: showExecution(execution, values) };
    },

    async waitExecution({ partition }, { executionId }, call) {
      const key = keyOf(executionId);
      const hasEnded = (state: State): { execution: Execution | undefined } | undefined => {
        const execution = executionOf(state, key.id);
        return !execution || execution.outcome ? { execution } : undefined;
      };
      const { execution } = await partition.untilChanged(key, hasEnded, call.signal);
      if (execution?.outcome && !execution.outcome.failure)
        return { execution: showExecution(execution, execution.outcome) };
      const failed = await read(partition, key, true);
      return { execution: showExecution(failed.execution, { failedInput: failed.values.failedInput }) };
    },

    async signalExecution({ partition }, request) {
      const command = {
        ...readWrite(request),
        signal: readId("signal", request.signal),
        payload: readPayload("payload", request.payload),
      };
      await partition.decide(
        (state) => signalExecution(state, command),
        [keyOf(command.executionId)],
        command.payload.length,
        "SignalExecution",
      );
      return {};
    },

    async cancelExecution({ partition }, request) {
      const [command, key] = [readWrite(request), keyOf(request.executionId)];
      const [cancelled, { execution }] = await Promise.all([
        partition.decide((state) => cancelExecution(state, command), [key], 0, "CancelExecution"),
        read(partition, key, false),
      ]);
      return { execution: showExecution(execution), cancelled };
    },
  };
}

function keyOf(executionId: string): Key<"execution"> {
  return { kind: "execution", id: readId("execution_id", executionId) };
}

function readWrite({ executionId, requestId }: ExecutionWrite): ExecutionWrite {
  return { executionId: keyOf(executionId).id, requestId: readOptionalId("request_id", requestId) };
}

function starting(
  partition: Partition,
  request: Plain<StartExecutionRequest>,
  callTrace: Plain<TraceContext> | undefined,
): Item<boolean> {
  const key = keyOf(request.executionId || generatedId(""));
  if (key.id.startsWith(partition.firingPrefix))
    throw invalid("execution_id", "has the form that is kept for executions that timers start. Use another.");
  const command = {
    executionId: key.id,
    pipeline: readName("pipeline", request.pipeline),
    version: request.version,
    input: readPayload("input", request.input),
    trace: readTrace(request.trace) ?? callTrace,
  };
  return {
    key,
    rule: (state, context) => startExecution(state, command, context),
    bytes: command.input.length,
  };
}

async function read(
  partition: Partition,
  key: Key<"execution">,
  withValues: boolean,
): Promise<{ execution: Execution; values: Values }> {
  const found = await partition.read(
    (state) => {
      const execution = executionOf(state, key.id);
      return execution && { execution, values: withValues ? valuesOf(state, execution) : {} };
    },
    [key],
  );
  if (!found) throw new BelfryError(executionNotFound(key.id));
  return found;
}

function valuesOf(state: State, execution: Execution): Values {
  const { output, failure } = execution.outcome ?? {};
  const failedInput = failure && state.get("node", nodeId(execution.generation, failure.path))?.input;
  return { input: required(rootOf(state, execution), "a root").input, output, failedInput };
}
