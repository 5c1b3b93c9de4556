import { EventType } from "@belfry/protocol";
import type { Decision } from "../decision.js";
import type { Failure, Outcome } from "./execution-of.js";
import { pathOf } from "./node-id.js";
import type { NodeKind } from "./nodes/node-kind.js";
import { NODE_KINDS } from "./nodes/node-kinds.js";
import { bytesOfNode } from "./pipeline-subjects.js";
import type { NodeKindName, SpecOf } from "./plan.js";
import type { Run } from "./run.js";

const MAX_UNDO_FAILURES = 20;
/** One decision stops or passes over children of no more than this. The node's alarm, due at once, takes up the rest. */
const MAX_PIECE_BYTES = 2 * 1024 * 1024;

/** A node's kind, and the settings to call it with. */
export function kindOf({ plan: { kind } }: Run): readonly [NodeKind<NodeKindName>, SpecOf<NodeKindName>] {
  return [
    NODE_KINDS[kind.case as NodeKindName] as NodeKind<NodeKindName>,
    kind.value as SpecOf<NodeKindName>,
  ];
}

/**
 * Ends a decision about a node. Once its outcome is known, every node goes the same way: it stops its
 * children and waits for them; if it is a sequence that has failed, it undoes them; then it finishes.
 */
export function settle(run: Run): Decision {
  const { progress, node, plan } = run;
  if (run.outcome && !progress.ending && !node.outcome) beginToEnd(run);
  const isQuiet = (): boolean => progress.runningCount === 0 && progress.undoingIndex === undefined;
  const ending = node.outcome ? undefined : progress.ending;
  const mustUndo = ending?.failure && plan.kind.case === "sequence" && plan.canUndo && !progress.isUndone;
  if (mustUndo && isQuiet()) undoBefore(run, run.childCount);

  if (progress.runningCount === 0) progress.stopIndex = undefined;
  const outcome = ending && isQuiet() ? finalOutcome(run, ending) : undefined;
  if (hasChanged(run) && !(outcome && isForgettable(run))) emitProgress(run);
  for (const change of run.gateChanges) run.emit(change);
  if (outcome) run.emit({ case: "nodeFinished", value: outcome });
  return { kind: "accepted", answer: undefined, events: run.events };
}

/** Undoes the last child below `index` that has anything to undo. With none left, the undoing is over. */
export function undoBefore(run: Run, index: number): void {
  const { progress, plan } = run;
  progress.isUndoPaused = false;
  for (let [at, bytes] = [index - 1, 0]; at >= 0; at--) {
    if (!plan.children[plan.repeats ? 0 : at]?.canUndo) continue;
    if (bytes >= MAX_PIECE_BYTES || run.context.isOversize) {
      progress.undoingIndex = at + 1;
      progress.isUndoPaused = true;
      return;
    }
    const child = run.child(at, -1);
    bytes += child ? bytesOfNode(child) : 0;
    if (!child?.progress || child.progress.isUndone) continue;
    progress.undoingIndex = at;
    run.emit({ case: "nodeUndoing", value: {} }, pathOf(child.id));
    return;
  }
  endUndoing(run);
}

/** Tells the running children from `index` on to stop. Until the last has been told, `isBeingStopped` covers them. */
export function stopFrom(run: Run, index: number): void {
  const { progress } = run;
  progress.stopIndex = undefined;
  for (let [at, bytes] = [index, 0]; at < run.childCount; at++) {
    if (bytes >= MAX_PIECE_BYTES || run.context.isOversize) {
      progress.stopIndex = at;
      return;
    }
    const child = run.child(at, 1);
    bytes += child ? bytesOfNode(child) : 0;
    if (child && !child.outcome) run.emit({ case: "nodeStopped", value: {} }, pathOf(child.id));
  }
}

export function endUndoing(run: Run): void {
  run.progress.undoingIndex = undefined;
  run.progress.isUndone = true;
  // A node that is still running undoes itself on its way to failing, and reports by finishing.
  if (run.node.outcome) run.emit({ case: "nodeUndone", value: {} });
}

export function noteUndoFailures({ progress }: Run, failures: readonly Failure[]): void {
  if (failures.length > 0 && progress.undoFailures.length < MAX_UNDO_FAILURES)
    progress.undoFailures = [...progress.undoFailures, ...failures].slice(0, MAX_UNDO_FAILURES);
}

function beginToEnd(run: Run): void {
  const { progress } = run;
  const [kind, spec] = kindOf(run);
  if (run.nowMs >= run.deadlineMs && run.outcome?.failure?.reason !== "CANCELLED") timeOut(run);
  kind.stop?.(run, spec);
  progress.ending = run.outcome;
  progress.wakeMs = undefined;
  progress.ticket = undefined;
  progress.join = undefined;
  if (progress.runningCount === 0) return;
  const justStarted = run.events.filter(({ change }) => change.case === "nodeStarted");
  // These run their children one after another, so only the last can be running.
  const isSerial = ["retry", "sequence", "fallback"].includes(`${run.plan.kind.case}`);
  stopFrom(run, isSerial ? progress.startedCount - 1 : 0);
  for (const { nodePath } of justStarted) run.emit({ case: "nodeStopped", value: {} }, nodePath);
}

export function timeOut(run: Run): void {
  const detail = `it did not finish within ${(run.deadlineMs - run.node.startedMs) / 1000}s`;
  run.fail("TIMED_OUT", detail);
  run.note = { type: EventType.NODE_TIMED_OUT, detail };
}

function emitProgress(run: Run): void {
  const { progress, node, note } = run;
  const keepsEnding = progress.ending !== undefined && progress.ending === node.progress?.ending;
  const keepsUndoFailures =
    progress.undoFailures.length > 0 && progress.undoFailures === node.progress?.undoFailures;
  if (keepsEnding) progress.ending = undefined;
  if (keepsUndoFailures) progress.undoFailures = [];
  run.emit({ case: "nodeChanged", value: { progress, ...note, keepsEnding, keepsUndoFailures } });
}

function hasChanged({ node, progress, note }: Run): boolean {
  const before = node.progress;
  if (note.type !== EventType.UNSPECIFIED) return true;
  if (!before) return !node.outcome;
  return (Object.keys(progress) as (keyof typeof progress)[]).some(
    (field) => progress[field] !== before[field],
  );
}

/** Of a finished node's progress, only what undoing it would need is read again. */
function isForgettable({ plan, note }: Run): boolean {
  return !plan.canUndo && note.type === EventType.UNSPECIFIED;
}

/** A failure takes the failed compensations along. A success keeps them until it is undone itself. */
function finalOutcome({ progress }: Run, { output, failure }: Outcome): Outcome {
  progress.ending = undefined;
  if (!failure || progress.undoFailures.length === 0) return { output, failure };
  const compensationFailures = [...failure.compensationFailures, ...progress.undoFailures].slice(
    0,
    MAX_UNDO_FAILURES,
  );
  progress.undoFailures = [];
  return { output, failure: { ...failure, compensationFailures } };
}
