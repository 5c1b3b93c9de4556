import { Code, EventType, type Refusal } from "@belfry/protocol";
import { accept, type Decision, reject } from "../decision.js";
import { type Event, partitionEvent } from "../event.js";
import { required } from "../required.js";
import { NotLoaded, type State, type StoredPipeline } from "../state.js";
import { planOf, plansUnder } from "./plan.js";
import { pipelineNotFound } from "./stored-pipelines.js";

/** The caller must have made sure that nothing uses it, which takes a search of the projections. */
export function deletePipeline(state: State, name: string): Decision {
  const latest = state.get("pipeline", name);
  if (!latest) return reject(pipelineNotFound("name", name, 0));
  const { version, pipelineId } = required(latest.pipeline, "a pipeline");
  const deleted = partitionEvent({
    case: "pipelineDeleted",
    value: { name, version, pipelineId, description: "" },
  });
  return accept(deleted, ...dropGates(state, latest, name));
}

export function includesPipeline(stored: StoredPipeline, name: string): boolean {
  return [...plansUnder(planOf(stored))].some(
    ({ kind }) => kind.case === "pipeline" && kind.value.name === name,
  );
}

/** Whether an event gives a pipeline a new user. */
export function usesPipeline({ change }: Event, name: string): boolean {
  if (change.case === "timerScheduled" || change.case === "timerUpdated")
    return change.value.work?.pipeline === name;
  if (change.case === "pipelineStored")
    return includesPipeline({ id: "", pipeline: change.value, origin: 0, deletedPosition: 0 }, name);
  return change.case === "executionStarted" && change.value.pipeline === name;
}

export function pipelineInUse(name: string, use: string): Refusal {
  const message = `name: ${JSON.stringify(name)} ${use}. It can be deleted once no execution of it runs, no live timer names it and no other pipeline includes it.`;
  return { code: Code.FAILED_PRECONDITION, reason: "PIPELINE_IN_USE", message };
}

/** Its own buckets and breakers, so that a pipeline made anew under its name does not begin with theirs. */
function dropGates(state: State, stored: StoredPipeline, name: string): Event[] {
  const ids = [...plansUnder(planOf(stored))]
    .filter(
      ({ kind, gateId }) =>
        (kind.case === "rateLimit" || kind.case === "circuitBreaker") && gateId.startsWith(`${name}/`),
    )
    .map(({ gateId }) => gateId);
  try {
    return ids
      .filter((id) => state.get("gate", id))
      .map((id) =>
        partitionEvent({ case: "gateChanged", value: { id, gate: undefined, type: EventType.UNSPECIFIED } }),
      );
  } catch (error) {
    throw error instanceof NotLoaded ? new NotLoaded(ids.map((id) => ({ kind: "gate", id }))) : error;
  }
}
