import { randomUUID } from "node:crypto";
import {
  BelfryError,
  CancelExecutionResponseSchema,
  ExecutionSchema,
  ExecutionState,
  ExecutionStateSchema,
  GetExecutionResponseSchema,
  PipelineService,
  SignalExecutionResponseSchema,
  StartExecutionResponseSchema,
} from "@belfry/protocol";
import { answered } from "../answered.js";
import { writeOut } from "../output/write-out.js";
import { pages } from "../pages.js";
import type { Session } from "../session.js";
import { parseEnum } from "../typed/parse-choice.js";
import { type WaitFlags, waitFor } from "../wait-for.js";
import { EXECUTION_COLUMNS, executionDetails, runTree } from "./execution-view.js";
import { fetchPipeline, type VersionFlags, versionOf } from "./pipeline-actions.js";

export async function startExecution(
  { rpc, output }: Session,
  pipeline: string,
  flags: VersionFlags & { readonly id?: string; readonly input?: string },
): Promise<void> {
  // The id is made here, so that a resend starts no second execution.
  const request = {
    pipeline,
    executionId: flags.id || randomUUID(),
    input: Buffer.from(flags.input ?? ""),
    version: versionOf(flags),
  };
  const response = await rpc(PipelineService).startExecution(request);
  await output.sentence(
    StartExecutionResponseSchema,
    response,
    response.created ? `Started ${request.executionId}.` : `${request.executionId} was started already.`,
  );
}

export async function getExecution(session: Session, executionId: string): Promise<void> {
  const { rpc, belfry, output } = session;
  const response = await rpc(PipelineService).getExecution({ executionId });
  const nodePages = pages(
    ({ pageToken }) => rpc(PipelineService).getExecution({ executionId, includeNodes: true, pageToken }),
    (page) => page.nodes,
  );
  for await (const nodes of nodePages) response.nodes.push(...nodes);
  const execution = answered(response.execution);
  await output.fields(GetExecutionResponseSchema, response, executionDetails(execution));
  if (output.isJson) return;
  const [pipeline, now] = await Promise.all([
    fetchPipeline(session, execution.pipeline, execution.version).catch((error: unknown) => {
      // A finished execution outlasts its pipeline.
      if (error instanceof BelfryError && error.reason === "PIPELINE_NOT_FOUND") return undefined;
      throw error;
    }),
    belfry.clock.now(),
  ]);
  await writeOut(`\n${runTree(pipeline?.root, response.nodes, now.getTime())}`);
}

export function listExecutions(
  { rpc, output }: Session,
  flags: { readonly pipeline?: string; readonly state?: string; readonly limit?: string },
): Promise<void> {
  const states = flags.state?.split(",").map((state) => parseEnum(state, "--state", ExecutionStateSchema));
  const executions = pages(
    (page) => rpc(PipelineService).listExecutions({ pipeline: flags.pipeline, states, ...page }),
    (page) => page.executions,
    flags.limit,
  );
  return output.list(ExecutionSchema, executions, {
    columns: EXECUTION_COLUMNS,
    empty: "No executions match.",
  });
}

export async function waitExecution(
  { rpc, output }: Session,
  executionId: string,
  flags: WaitFlags,
): Promise<void> {
  const response = await waitFor(`${executionId} has not finished`, flags, (options) =>
    rpc(PipelineService).waitExecution({ executionId }, options),
  );
  const execution = answered(response.execution);
  await output.fields(ExecutionSchema, execution, executionDetails(execution));
  if (execution.state === ExecutionState.FAILED)
    throw new Error(`${executionId} failed: ${execution.failure?.message}`);
  if (execution.state === ExecutionState.CANCELLED) throw new Error(`${executionId} was cancelled.`);
}

export async function signalExecution(
  { rpc, output }: Session,
  executionId: string,
  signal: string,
  flags: { readonly payload?: string },
): Promise<void> {
  const response = await rpc(PipelineService).signalExecution({
    executionId,
    signal,
    payload: Buffer.from(flags.payload ?? ""),
  });
  await output.sentence(SignalExecutionResponseSchema, response, `Sent ${signal} to ${executionId}.`);
}

export async function cancelExecution({ rpc, output }: Session, executionId: string): Promise<void> {
  const response = await rpc(PipelineService).cancelExecution({ executionId });
  const text = response.cancelled
    ? `Cancelled ${executionId}.`
    : `${executionId} had finished or been cancelled already.`;
  await output.sentence(CancelExecutionResponseSchema, response, text);
}
