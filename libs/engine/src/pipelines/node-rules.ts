import { MAX_EXECUTION_EVENTS } from "@belfry/protocol";
import { AnswerPending, accept, type Context, type Decision } from "../decision.js";
import { required } from "../required.js";
import type { State } from "../state.js";
import { NodeFailed } from "./node-failed.js";
import { parentIdOf, pathOf } from "./node-id.js";
import { lifeEvent } from "./pipeline-event.js";
import { planAt } from "./plan.js";
import { Run } from "./run.js";
import { endUndoing, kindOf, noteUndoFailures, settle, stopFrom, timeOut, undoBefore } from "./settle.js";

/** Makes one decision about a node. A value that the node cannot work with fails it. */
export function withNode(state: State, id: string, context: Context, decide: (run: Run) => void): Decision {
  const run = new Run(state, id, context);
  try {
    decide(run);
  } catch (error) {
    if (!(error instanceof NodeFailed)) throw error;
    run.fail(error.reason, error.message);
  }
  return settle(run);
}

/** A node has its input. In a commit that is large already, or if it is slow, it is left to its alarm, which is due now. */
export function beginNode(state: State, id: string, context: Context): Decision {
  const node = required(state.get("node", id), "a started node");
  if (context.isCrowded || node.progress || node.outcome) return accept();
  try {
    return withNode(state, id, context, begin);
  } catch (error) {
    if (error instanceof AnswerPending) return accept();
    throw error;
  }
}

/** Whether a step lies under a node that is stopping its children piece by piece, and has yet to reach it. */
export function isBeingStopped(state: State, stepId: string, context: Context): boolean {
  for (let [childId, id] = [stepId, parentIdOf(stepId)]; id; [childId, id] = [id, parentIdOf(id)]) {
    const { progress, outcome } = required(state.get("node", id), "a step's ancestor");
    if (outcome) return false;
    if (!progress?.ending) continue;
    if (progress.stopIndex === undefined) return false;
    const run = new Run(state, id, context);
    return indexOf(run, childId) >= progress.stopIndex && !isScaffolded(run, stepId);
  }
  return false;
}

/** A scaffold does not pass a stop on. */
function isScaffolded({ plan }: Run, stepId: string): boolean {
  let root = plan;
  while (root.parent) root = root.parent;
  for (let at = planAt(root, pathOf(stepId)).parent; at && at !== plan; at = at.parent)
    if (at.kind.case === "scaffold") return true;
  return false;
}

export function ringNode(state: State, id: string, context: Context): Decision {
  return withNode(state, id, context, (run) => {
    const { stopIndex, isUndoPaused, undoingIndex } = run.progress;
    if (stopIndex !== undefined) return stopFrom(run, stopIndex);
    if (isUndoPaused) return undoBefore(run, required(undoingIndex, "an undoing"));
    if (run.nowMs >= run.deadlineMs) return timeOut(run);
    if (!run.node.progress) return begin(run);
    const [kind, spec] = kindOf(run);
    run.progress.wakeMs = undefined;
    kind.wake?.(run, spec);
  });
}

/** A cancelled node never reports success, even one that was only waiting for its losers to stop. */
export function stopNode(state: State, id: string, context: Context): Decision {
  if (state.get("node", id)?.outcome) return accept();
  return withNode(state, id, context, (run) => {
    const { progress } = run;
    run.fail("CANCELLED", "it was cancelled");
    if (!progress.ending) return;
    const compensationFailures = progress.ending.failure?.compensationFailures ?? [];
    const { output, failure } = required(run.outcome, "an outcome");
    progress.ending = { output, failure: failure && { ...failure, compensationFailures } };
  });
}

/** A node has finished: its parent goes on, or its execution ends. */
export function reportEnd(state: State, id: string, context: Context): Decision {
  const node = required(state.get("node", id), "a finished node");
  const outcome = required(node.outcome, "an outcome");
  const parentId = parentIdOf(id);
  if (!parentId) {
    const execution = required(state.get("execution", node.executionId), "an execution");
    return accept(lifeEvent(execution, execution.timerId, { case: "executionFinished", value: outcome }));
  }
  return withNode(state, parentId, context, (run) => {
    const [kind, spec] = kindOf(run);
    const { progress, plan } = run;
    if (plan.kind.case === "scaffold") return;
    progress.runningCount--;
    if (plan.kind.case === "step") {
      noteUndoFailures(run, outcome.failure ? [outcome.failure] : []);
      return endUndoing(run);
    }
    const child = { index: indexOf(run, id), output: outcome.output, failure: outcome.failure };
    kind.release?.(run, spec, child);
    if (progress.ending) noteUndoFailures(run, outcome.failure?.compensationFailures ?? []);
    else if (kind.childEnded) kind.childEnded(run, spec, child);
    else run.outcome = outcome;
  });
}

export function admitNode(state: State, id: string, payload: Uint8Array, context: Context): Decision {
  return withNode(state, id, context, (run) => {
    const [kind, spec] = kindOf(run);
    run.progress.ticket = undefined;
    kind.admitted?.(run, spec, payload);
  });
}

/** Undoes a finished node: a step by its compensation, and any other by undoing its children in reverse. */
export function undoNode(state: State, id: string, context: Context): Decision {
  return withNode(state, id, context, (run) => {
    const { output, failure } = required(run.node.outcome, "an outcome");
    if (run.plan.kind.case !== "step") undoBefore(run, run.childCount);
    else if (failure) endUndoing(run);
    else run.startChild(0, output);
  });
}

/** A node has been undone, so its parent goes on to the one before. */
export function reportUndone(state: State, id: string, context: Context): Decision {
  const node = required(state.get("node", id), "an undone node");
  return withNode(state, required(parentIdOf(id), "a parent"), context, (run) => {
    noteUndoFailures(run, node.progress?.undoFailures ?? []);
    undoBefore(run, required(run.progress.undoingIndex, "an undoing"));
  });
}

/** Compensations are exempt from the limit, or reaching it would leave work half done. */
function begin(run: Run): void {
  const [kind, spec] = kindOf(run);
  if (run.execution.eventCount < MAX_EXECUTION_EVENTS || run.plan.parent?.kind.case === "step")
    kind.start(run, spec);
  else run.fail("LIMIT_EXCEEDED", `the execution has reached its limit of ${MAX_EXECUTION_EVENTS} events`);
}

function indexOf({ plan }: Run, id: string): number {
  if (plan.repeats) return Number.parseInt(id.slice(id.lastIndexOf("[") + 1), 10);
  return required(plan.childrenByName.get(id.slice(id.lastIndexOf("/") + 1)), "a child").index;
}
