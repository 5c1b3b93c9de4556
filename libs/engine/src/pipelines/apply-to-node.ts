import type { NodeChanged, Plain } from "@belfry/protocol";
import type { Event, Stamp } from "../event.js";
import type { Node } from "../state.js";

/** A node's next record, or the same one if the event does not change it. */
export function applyToNode(
  node: Node | undefined,
  id: string,
  event: Event,
  stamp: Stamp,
): Node | undefined {
  const { change } = event;
  if (change.case === "nodeStarted") {
    return {
      id,
      executionId: event.executionId,
      input: change.value.input,
      progress: undefined,
      outcome: undefined,
      deadlineMs: change.value.deadlineMs,
      attempt: 0,
      lastError: "",
      startedMs: stamp.timeMs,
      finishedMs: 0,
      sequence: stamp.sequence,
      origin: stamp.position,
    };
  }
  if (!node) return undefined;
  switch (change.case) {
    case "nodeChanged":
      return { ...node, progress: progressAfter(node.progress, change.value) };
    case "nodeFinished":
      return { ...node, outcome: change.value, finishedMs: stamp.timeMs };
    case "attemptStarted":
      return { ...node, attempt: event.attempt };
    case "attemptEnded":
      return { ...node, lastError: change.value.error || node.lastError };
    case "nodeDropped":
      return undefined;
    default:
      return node;
  }
}

function progressAfter(
  before: Node["progress"],
  { progress, keepsEnding, keepsUndoFailures }: Plain<NodeChanged>,
): Node["progress"] {
  if (!progress || !before || !(keepsEnding || keepsUndoFailures)) return progress;
  const [{ ending }, { undoFailures }] = [
    keepsEnding ? before : progress,
    keepsUndoFailures ? before : progress,
  ];
  return { ...progress, ending, undoFailures };
}
