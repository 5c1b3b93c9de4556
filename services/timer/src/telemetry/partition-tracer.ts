import {
  type Event,
  type Execution,
  executionIdOf,
  type Firing,
  firingIdAt,
  isRecurring,
  nodeId,
  pipelineIdOf,
  type State,
  tokenOf,
  workOf,
} from "@belfry/engine";
import { EventType, FiringState, type Plain, type TraceContext } from "@belfry/protocol";
import { SpanKind } from "@opentelemetry/api";
import type { Applied } from "../partition/partition-options.js";
import { OccurrenceTrace } from "./occurrence-trace.js";
import type { Sampling } from "./sampling.js";
import type { FinishedSpan, SpanSink } from "./span-sink.js";

type Shape = Pick<FinishedSpan, "name" | "kind" | "context" | "parent"> & Partial<FinishedSpan>;

/** Makes a partition's spans from its committed events. */
export class PartitionTracer {
  constructor(
    private readonly sink: SpanSink,
    private readonly sampling: Sampling,
    private readonly namespace: string,
    private readonly firingPrefix: string,
  ) {}

  /** The span of the attempt that has just started. For one that is not sampled, whatever its caller gave. */
  traceOf(firing: Firing): Plain<TraceContext> | undefined {
    const span = this.#traceOfFiring(firing)?.span(tokenOf(firing));
    if (!span) return firing.recurring ? undefined : workOf(firing).trace;
    return {
      traceparent: `00-${span.traceId}-${span.spanId}-01`,
      tracestate: span.traceState?.serialize() ?? "",
    };
  }

  observe(applied: Applied, state: State): void {
    const { event, firing } = applied;
    const { change } = event;
    switch (change.case) {
      case "timerScheduled":
      case "timerUpdated":
        if (change.value.schedule)
          this.#timerSpan("schedule", firingIdAt(this.firingPrefix, applied.sequence), applied, state);
        break;
      case "timerFired":
        if (isRecurring(state.getIfLoaded("timer", event.timerId) ?? {}))
          this.#timerSpan("fire", event.firingId, applied, state);
        break;
      case "attemptSucceeded":
        if (firing) this.#attemptSpan(firing, applied, "succeeded", undefined, change.value.isLate);
        break;
      case "attemptEnded": {
        const outcome = `${EventType[change.value.type]}`.slice("ATTEMPT_".length).toLowerCase();
        if (firing)
          this.#attemptSpan(firing, applied, outcome, change.value.error || undefined, change.value.isLate);
        break;
      }
      case "firingCancelled":
        if (firing?.state === FiringState.RUNNING) this.#attemptSpan(firing, applied, "cancelled", undefined);
        break;
      case "executionStarted":
        if (!event.timerId) this.#executionSpan(applied, state);
        break;
      case "nodeFinished":
        this.#nodeSpan(applied, state, change.value.failure?.message);
        break;
    }
  }

  /** The first span of an occurrence. Scheduling always continues its caller; a recurring timer's firing never does. */
  #timerSpan(verb: "schedule" | "fire", seed: string, applied: Applied, state: State): void {
    const work = state.getIfLoaded("timer", applied.event.timerId)?.work;
    const trace = work && OccurrenceTrace.of(this.sampling, seed, work.trace, verb === "fire");
    if (!trace) return;
    const name = `${verb} ${work.queue || work.pipeline}`;
    this.#add(applied, seed, {
      name,
      kind: SpanKind.PRODUCER,
      context: trace.span(),
      parent: trace.parent,
      link: trace.link,
    });
  }

  #attemptSpan(
    firing: Firing,
    applied: Applied,
    outcome: string,
    error: string | undefined,
    isLate = false,
  ): void {
    const trace = this.#traceOfFiring(firing);
    if (!trace) return;
    this.#add(applied, firing.id, {
      name: `attempt ${applied.event.queue}`,
      kind: SpanKind.CLIENT,
      // A delivery that was given up as lost has had its span.
      context: trace.span(
        isLate || firing.lostDeliveries.includes(firing.deliveryCount)
          ? `${tokenOf(firing)} again`
          : tokenOf(firing),
      ),
      parent: trace.span(firing.nodePath),
      startMs: firing.startedMs,
      attributes: {
        "belfry.attempt": firing.attempt,
        "belfry.firing_id": firing.id,
        "belfry.outcome": outcome,
      },
      error,
    });
  }

  #executionSpan(applied: Applied, state: State): void {
    const execution = state.getIfLoaded("execution", applied.event.executionId);
    const trace = execution && this.#traceOfExecution(execution);
    if (trace)
      this.#add(applied, "", {
        name: `start ${execution.pipeline}`,
        kind: SpanKind.PRODUCER,
        context: trace.span(),
        parent: trace.parent,
      });
  }

  #nodeSpan(applied: Applied, state: State, error: string | undefined): void {
    const { executionId, generation, nodePath } = applied.event;
    const execution = state.getIfLoaded("execution", executionId);
    const trace = execution && this.#traceOfExecution(execution);
    if (!trace) return;
    const cut = nodePath.lastIndexOf("/");
    this.#add(applied, "", {
      name: nodePath.slice(cut + 1).replace(/\[\d+\]$/, ""),
      kind: SpanKind.INTERNAL,
      context: trace.span(nodePath),
      parent: trace.span(nodePath.slice(0, Math.max(0, cut))),
      startMs: state.getIfLoaded("node", nodeId(generation, nodePath))?.startedMs,
      error,
    });
  }

  #traceOfFiring(firing: Firing): OccurrenceTrace | undefined {
    const { executionId, trace } = workOf(firing);
    if (firing.nodePath)
      return this.#traceOfExecution({
        id: executionId,
        generation: firing.generation,
        trace,
        recurring: firing.recurring,
      });
    return OccurrenceTrace.of(this.sampling, firing.id, trace, firing.recurring);
  }

  /** One that a timer started has the id of that firing, and so goes on with its trace. */
  #traceOfExecution({
    id,
    generation,
    trace,
    recurring,
  }: Pick<Execution, "id" | "generation" | "trace" | "recurring">): OccurrenceTrace | undefined {
    const seed = id.startsWith(this.firingPrefix) ? id : firingIdAt(this.firingPrefix, generation);
    return OccurrenceTrace.of(this.sampling, seed, trace, recurring);
  }

  #add({ event, timeMs }: Applied, firingId: string, shape: Shape): void {
    const attributes = { ...this.#attributesOf(event, firingId), ...shape.attributes };
    this.sink.add({
      link: undefined,
      error: undefined,
      ...shape,
      startMs: shape.startMs ?? timeMs,
      endMs: timeMs,
      attributes,
    });
  }

  #attributesOf(event: Event, firingId: string): Record<string, string> {
    return {
      "belfry.execution_id": executionIdOf(event, firingId),
      "belfry.pipeline_id": pipelineIdOf(event, this.namespace),
      "belfry.namespace": this.namespace,
      ...(event.queue && { "belfry.queue": event.queue }),
      ...(event.timerId && { "belfry.timer_id": event.timerId }),
      ...(event.nodePath && { "belfry.node_path": event.nodePath }),
    };
  }
}
