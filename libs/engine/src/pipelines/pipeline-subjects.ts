import { plainSubject } from "../plain-subject.js";
import type { Execution, Gate, Node } from "../state.js";
import type { SubjectKind } from "../subjects.js";
import type { Failure, Outcome } from "./execution-of.js";
import { executionOf, expiryOfExecution } from "./execution-of.js";
import { generationOf, lineageOf, pathOf } from "./node-id.js";
import { pipelineEvent } from "./pipeline-event.js";

const NEVER = Number.POSITIVE_INFINITY;

export const GATE_SUBJECT = plainSubject<Gate>(false, 400);

export const EXECUTION_SUBJECT: SubjectKind<Execution> = {
  placementOf: ({ createdMs, generation }) => ({
    queue: undefined,
    dueMs: createdMs,
    sequence: generation,
    alarmMs: undefined,
  }),
  isPinned: () => false,
  referencesOf: ({ timerId }) => (timerId ? [{ kind: "timer", id: timerId }] : []),
  tallyOf: () => undefined,
  bytesOf: ({ outcome, signals }) =>
    signals.reduce((bytes, { payload }) => bytes + payload.length, 800 + bytesOfOutcome(outcome)),
  originOf: ({ provenance }) => provenance?.origin ?? 0,
  withOrigin: (execution, origin) => ({
    ...execution,
    provenance: { origin, positions: execution.provenance?.positions ?? [] },
  }),
  expiryOf: expiryOfExecution,
};

/** A node that has yet to begin, or has a piece of its stopping or undoing left, is due at once: that is how a long cascade is spread over commits. */
export function alarmOfNode({ progress, outcome, deadlineMs, startedMs }: Node): number | undefined {
  if (progress?.stopIndex !== undefined || progress?.isUndoPaused) return startedMs;
  if (outcome || progress?.ending) return undefined;
  if (!progress) return startedMs;
  const alarmMs = Math.min(progress.wakeMs ?? NEVER, progress.deadlineMs ?? NEVER, deadlineMs ?? NEVER);
  return alarmMs === NEVER ? undefined : alarmMs;
}

export const NODE_SUBJECT: SubjectKind<Node> = {
  ...plainSubject<Node>(false, 0),
  placementOf: (node) => ({
    queue: undefined,
    dueMs: node.startedMs,
    sequence: node.sequence,
    alarmMs: alarmOfNode(node),
  }),
  referencesOf: (node) => lineageOf(node.id, node.executionId),
  bytesOf: bytesOfNode,
  // A finished node is needed for as long as its execution, which its own record cannot know.
  dropIfUnwanted(state, { id, executionId }) {
    const generation = generationOf(id);
    if (executionOf(state, executionId)?.generation === generation) return undefined;
    return pipelineEvent({ id: executionId, generation, pipelineId: "" }, pathOf(id), {
      case: "nodeDropped",
      value: {},
    });
  },
};

export function bytesOfNode({ input, outcome, progress, lastError }: Node): number {
  const own = 600 + input.length + lastError.length + bytesOfOutcome(outcome);
  if (!progress) return own;
  const { ending, join, undoFailures } = progress;
  const joined = join ? join.results.length + join.errors.length : 0;
  return own + bytesOfOutcome(ending) + joined + bytesOfFailures(undoFailures);
}

function bytesOfOutcome(outcome: Outcome | undefined): number {
  return outcome?.failure ? bytesOfFailures([outcome.failure]) : (outcome?.output.length ?? 0);
}

function bytesOfFailures(failures: readonly Failure[]): number {
  let bytes = 0;
  for (const { path, message, compensationFailures } of failures)
    bytes += 100 + path.length + message.length + bytesOfFailures(compensationFailures);
  return bytes;
}
