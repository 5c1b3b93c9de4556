import {
  BelfryError,
  Code,
  childrenOf,
  MAX_PIPELINE_BYTES,
  MAX_PIPELINE_DEPTH,
  MAX_PIPELINE_NODES,
  MAX_PIPELINES,
  mapChildren,
  type NodeSpec,
  type Pipeline as PipelineMessage,
  type Plain,
  toTimestamp,
} from "@belfry/protocol";
import { accept, answer, type Context, type Decision, reject } from "../decision.js";
import { partitionEvent } from "../event.js";
import { required } from "../required.js";
import type { State } from "../state.js";
import {
  deletionId,
  findPipeline,
  lastDeletedVersion,
  NODE,
  pipelineNotFound,
  versionDropped,
} from "./stored-pipelines.js";

export type Pipeline = Plain<PipelineMessage>;

export interface PutPipeline extends Pick<Pipeline, "name" | "description" | "pipelineId"> {
  /** Valid node by node, with its defaults filled in. */
  readonly root: NodeSpec;
}

/** Storing the same tree again changes nothing. */
export function putPipeline(
  state: State,
  command: PutPipeline,
  context: Context,
): Decision<{ pipeline: Pipeline; created: boolean }> {
  const { name, description, pipelineId } = command;
  const latest = state.get("pipeline", name)?.pipeline;
  try {
    if (!latest && state.pipelineNames().length >= MAX_PIPELINES)
      throw overLimit("pipeline", `the namespace has ${MAX_PIPELINES} pipelines`);
    const root = withNested(state, command.root, command.root.name, new Map());
    checkSize(root, root.name, name, { count: 0 });
    const bytes = NODE.encode(root);
    if (bytes.length > MAX_PIPELINE_BYTES)
      throw overLimit("pipeline", `the tree has more than ${MAX_PIPELINE_BYTES} bytes`);
    if (latest?.description === description && bytes.equals(NODE.encode(required(latest.root, "a root"))))
      return answer({ pipeline: latest, created: false });

    const pipeline = {
      name,
      description,
      root,
      version: (latest?.version ?? lastDeletedVersion(state, name)) + 1,
      pipelineId,
      createTime: toTimestamp(context.nowMs),
    };
    return answer({ pipeline, created: true }, partitionEvent({ case: "pipelineStored", value: pipeline }));
  } catch (error) {
    if (error instanceof BelfryError) return reject(error);
    throw error;
  }
}

/** Takes over a version that the namespace's first partition has stored. */
export function copyPipeline(state: State, pipeline: Pipeline): Decision {
  const latest = state.get("pipeline", pipeline.name)?.pipeline;
  if (latest && latest.version >= pipeline.version) return accept();
  const stored = partitionEvent({ case: "pipelineStored", value: pipeline });
  // A deletion that another partition refused is taken back.
  return pipeline.version <= lastDeletedVersion(state, pipeline.name)
    ? accept(versionDropped(deletionId(pipeline.name)), stored)
    : accept(stored);
}

/** `included` has the size of each version so far: a tree that names many large ones is refused before all are loaded. */
function withNested(state: State, node: NodeSpec, path: string, included: Map<Pipeline, number>): NodeSpec {
  if (node.kind.case !== "pipeline")
    return mapChildren(node, (child) => withNested(state, child, `${path}/${child.name}`, included));
  const { name, version } = node.kind.value;
  const nested = findPipeline(state, name, version)?.pipeline;
  if (!nested)
    throw new BelfryError({ ...pipelineNotFound(path, name, version), code: Code.INVALID_ARGUMENT });
  if (!included.has(nested)) included.set(nested, NODE.encode(required(nested.root, "a root")).length);
  if ([...included.values()].reduce((sum, bytes) => sum + bytes) > MAX_PIPELINE_BYTES)
    throw overLimit("pipeline", `the tree has more than ${MAX_PIPELINE_BYTES} bytes`);
  return {
    ...node,
    kind: { case: "pipeline", value: { name, version, resolvedVersion: nested.version, root: nested.root } },
  };
}

function checkSize(node: NodeSpec, path: string, outerName: string, seen: { count: number }): void {
  if (node.kind.case === "pipeline" && node.kind.value.name === outerName) {
    const message = `${path}: ${JSON.stringify(outerName)} would contain itself. For a loop, use a retry, a for_each or a recurring timer.`;
    throw new BelfryError({ code: Code.INVALID_ARGUMENT, reason: "INVALID_PIPELINE", message });
  }
  if (++seen.count > MAX_PIPELINE_NODES)
    throw overLimit(path, `the tree has more than ${MAX_PIPELINE_NODES} nodes`);
  if (path.split("/").length > MAX_PIPELINE_DEPTH)
    throw overLimit(path, `the tree is more than ${MAX_PIPELINE_DEPTH} deep`);
  for (const child of childrenOf(node)) checkSize(child, `${path}/${child.name}`, outerName, seen);
}

function overLimit(path: string, problem: string): BelfryError {
  return new BelfryError({
    code: Code.INVALID_ARGUMENT,
    reason: "LIMIT_EXCEEDED",
    message: `${path}: ${problem}, which is the limit.`,
  });
}
