import { Code, childrenOf, codec, NodeSchema, type NodeSpec, type Refusal } from "@belfry/protocol";
import { type Event, partitionEvent } from "../event.js";
import { plainSubject } from "../plain-subject.js";
import { required } from "../required.js";
import { settingsOf } from "../settings/settings-of.js";
import type { Execution, State, StoredPipeline } from "../state.js";
import type { SubjectKind } from "../subjects.js";

export const NODE = codec(NodeSchema);
const sizes = new WeakMap<object, number>();

/** The latest version stays in memory only while there is room: see `WorkingSet`. */
export const LATEST_SUBJECT: SubjectKind<StoredPipeline> = {
  ...plainSubject<StoredPipeline>(false, 0),
  bytesOf,
};

export const VERSION_SUBJECT: SubjectKind<StoredPipeline> = {
  ...LATEST_SUBJECT,
  dropIfUnwanted(state, { id, pipeline }) {
    const { name, version, root } = required(pipeline, "a pipeline");
    const deletion = state.get("version", deletionId(name));
    if (!root || !deletion || version > lastDeletedVersion(state, name)) return undefined;
    return deletion.deletedPosition <= settingsOf(state).horizon ? versionDropped(id) : undefined;
  },
};

export function versionId(name: string, version: number): string {
  return `${version}/${name}`;
}

/** The id of the note that a pipeline was deleted. It stays, so that one made anew goes on with the next version. */
export function deletionId(name: string): string {
  return versionId(name, 0);
}

/** The versions up to this have been deleted. */
export function lastDeletedVersion(state: State, name: string): number {
  return state.get("version", deletionId(name))?.pipeline?.version ?? 0;
}

/** Version 0 is the latest. */
export function findPipeline(state: State, name: string, version: number): StoredPipeline | undefined {
  const latest = state.get("pipeline", name);
  if (!latest || version === 0 || version === latest.pipeline?.version) return latest;
  return version > lastDeletedVersion(state, name)
    ? state.get("version", versionId(name, version))
    : undefined;
}

/** A deleted version is kept for as long as its finished executions are. */
export function pipelineOfExecution(state: State, { pipeline: name, version }: Execution): StoredPipeline {
  const latest = state.get("pipeline", name);
  if (latest?.pipeline?.version === version) return latest;
  return required(state.get("version", versionId(name, version)), "an execution's pipeline");
}

export function pipelineNotFound(field: string, name: string, version: number): Refusal {
  const what = `${version ? `version ${version} of ` : ""}pipeline ${JSON.stringify(name)}`;
  return {
    code: Code.NOT_FOUND,
    reason: "PIPELINE_NOT_FOUND",
    message: `${field}: there is no ${what}. Store it first, with PutPipeline or "belfry pipeline put".`,
  };
}

export function versionDropped(id: string): Event {
  return partitionEvent({ case: "versionDropped", value: id });
}

/** With its plan, a node takes about a kilobyte beyond its texts. */
function bytesOf({ pipeline }: StoredPipeline): number {
  const root = pipeline?.root;
  if (!root) return 500;
  const bytes = sizes.get(root) ?? 2 * NODE.encode(root).length + 1000 * countNodes(root);
  sizes.set(root, bytes);
  return bytes;
}

function countNodes(node: NodeSpec): number {
  return childrenOf(node).reduce((count, child) => count + countNodes(child), 1);
}
