import type { Change, Event, Stamp } from "./event.js";
import { applyToFiring, firingOfStep, firingOfTimer } from "./firings/apply-to-firing.js";
import { applyToExecution } from "./pipelines/apply-to-execution.js";
import { applyToNode } from "./pipelines/apply-to-node.js";
import { nodeId } from "./pipelines/node-id.js";
import { deletionId, versionId } from "./pipelines/stored-pipelines.js";
import { required } from "./required.js";
import { SETTINGS_ID } from "./settings/settings-of.js";
import { applySnapshot, keyOfSnapshot } from "./snapshot.js";
import type { Key, Kind, MutableState } from "./state.js";
import { applyToTimer } from "./timers/apply-to-timer.js";

/**
 * Moves the state on by one event. Live work, start-up and rebuild all come through here.
 *
 * Retention cuts the start off the log, so a rebuild meets events whose subject it does not have
 * yet: a snapshot brings it later. For that to be harmless, a subject's next record depends only on
 * its last one and the event. The exception is a new firing, which therefore shares its timer's origin.
 */
export function apply(state: MutableState, event: Event, stamp: Stamp): void {
  const { change, timerId, firingId } = event;
  switch (change.case) {
    case "queueChanged":
      state.put("queue", event.queue, { ...required(change.value.queue, "queue"), origin: stamp.position });
      return;
    case "settingsChanged":
      state.put("settings", SETTINGS_ID, {
        ...required(change.value.settings, "settings"),
        origin: stamp.position,
      });
      return;
    case "snapshot":
      applySnapshot(state, change.value, stamp);
      return;
    case "queueDeleted":
      state.put("queue", event.queue, undefined);
      return;
    case "requestChanged":
      state.put("request", change.value.id, { ...change.value, origin: stamp.position });
      return;
    case "pipelineStored": {
      const { name, version } = change.value;
      const stored = { pipeline: change.value, origin: stamp.position, deletedPosition: 0 };
      state.put("pipeline", name, { id: name, ...stored });
      state.put("version", versionId(name, version), { id: versionId(name, version), ...stored });
      return;
    }
    case "pipelineDeleted": {
      const [id, origin] = [deletionId(change.value.name), stamp.position];
      state.put("pipeline", change.value.name, undefined);
      state.put("version", id, { id, pipeline: change.value, origin, deletedPosition: origin });
      return;
    }
    case "versionDropped":
      state.put("version", change.value, undefined);
      return;
    case "gateChanged":
      state.put(
        "gate",
        change.value.id,
        change.value.gate && { ...change.value.gate, origin: stamp.position },
      );
      break;
  }
  if (event.generation) applyToPipeline(state, event, stamp);

  const timer = timerId ? state.get("timer", timerId) : undefined;
  const nextTimer = applyToTimer(timer, event, stamp);
  if (nextTimer !== timer) state.put("timer", timerId, nextTimer);

  if (change.case === "timerFired") {
    if (timer?.work?.queue)
      state.put("firing", firingId, firingOfTimer(firingId, timer, change.value, stamp));
  } else if (change.case === "stepFired") {
    state.put("firing", firingId, firingOfStep(event, change.value, stamp));
  } else if (namesFiring(event)) {
    const firing = state.get("firing", firingId);
    if (firing) state.put("firing", firingId, applyToFiring(firing, change, stamp));
  }
}

function applyToPipeline(state: MutableState, event: Event, stamp: Stamp): void {
  const { executionId, nodePath, change } = event;
  const execution = change.case === "executionStarted" ? undefined : state.get("execution", executionId);
  const nextExecution = applyToExecution(execution, event, stamp);
  if (nextExecution !== execution) state.put("execution", executionId, nextExecution);
  if (!nodePath) return;
  const id = nodeId(event.generation, nodePath);
  const node = change.case === "nodeStarted" ? undefined : state.get("node", id);
  const nextNode = applyToNode(node, id, event, stamp);
  if (nextNode !== node) state.put("node", id, nextNode);
}

/** To a timer that starts a pipeline an execution is a firing, but it has no queue and no firing's record. */
function namesFiring({ firingId, queue }: Event): boolean {
  return firingId !== "" && queue !== "";
}

/** The subjects that must be in memory to apply these events. */
export function subjectsOf(events: readonly Event[]): Key[] {
  const keys: Key[] = [];
  visitSubjects(events, (kind, id) => keys.push({ kind, id }));
  return keys;
}

/** Like `subjectsOf`, without making a list, since the loop asks this of every decision. */
export function visitSubjects(events: readonly Event[], visit: (kind: Kind, id: string) => void): void {
  let lastTimerId = "";
  let newFiringId = "";
  let newExecutionId = "";
  for (const event of events) {
    const { change, timerId, firingId, generation, nodePath } = event;
    visitNamed(change, visit);
    if (change.case === "timerFired" || change.case === "stepFired") newFiringId = firingId;
    if (timerId && timerId !== lastTimerId) visit("timer", timerId);
    lastTimerId = timerId;
    if (namesFiring(event) && firingId !== newFiringId) visit("firing", firingId);
    if (!generation) continue;
    // One that a timer starts has an id that no other has had.
    if (change.case === "executionStarted" && timerId) newExecutionId = event.executionId;
    if (event.executionId !== newExecutionId) visit("execution", event.executionId);
    if (nodePath && change.case !== "nodeStarted") visit("node", nodeId(generation, nodePath));
  }
}

/** The subject that an event names in its change, and not in its own fields. */
function visitNamed(change: Change, visit: (kind: Kind, id: string) => void): void {
  switch (change.case) {
    case "snapshot": {
      const { kind, id } = keyOfSnapshot(change.value);
      visit(kind, id);
      break;
    }
    case "gateChanged":
      visit("gate", change.value.id);
      break;
    case "requestChanged":
      visit("request", change.value.id);
      break;
    case "pipelineStored":
      visit("version", versionId(change.value.name, change.value.version));
      break;
    case "pipelineDeleted":
      visit("version", deletionId(change.value.name));
      break;
    case "versionDropped":
      visit("version", change.value);
      break;
  }
}
