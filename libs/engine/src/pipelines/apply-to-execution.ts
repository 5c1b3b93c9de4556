import { EventType } from "@belfry/protocol";
import type { Event, Stamp } from "../event.js";
import { isAboutLiveness } from "../event.js";
import { touched } from "../provenance.js";
import { withReceipt } from "../receipts.js";
import type { Execution } from "../state.js";

/** An execution's next record, or the same one if the event does not concern it. */
export function applyToExecution(
  earlier: Execution | undefined,
  event: Event,
  stamp: Stamp,
): Execution | undefined {
  const { change } = event;
  if (
    change.case !== "executionStarted" &&
    (earlier?.generation !== event.generation || isAboutLiveness(change) || change.case === "nodeDropped")
  ) {
    return earlier;
  }
  const before = change.case === "executionStarted" ? undefined : earlier;
  const started = change.case === "executionStarted" ? change.value : (earlier as Execution);
  const isEnd = change.case === "executionFinished";
  return {
    id: event.executionId,
    generation: event.generation,
    pipeline: started.pipeline,
    version: started.version,
    pipelineId: event.pipelineId,
    timerId: before?.timerId ?? event.timerId,
    recurring: started.recurring,
    trace: started.trace,
    outcome: isEnd ? change.value : before?.outcome,
    isCancelled: change.case === "executionCancelled" || (before?.isCancelled ?? false),
    liveCount:
      (before?.liveCount ?? 0) +
      (change.case === "nodeStarted" ? 1 : change.case === "nodeFinished" ? -1 : 0),
    eventCount: (before?.eventCount ?? 0) + (isCounted(event) ? 1 : 0),
    signals: signalsAfter(before?.signals ?? [], event),
    receipts: withReceipt(before?.receipts ?? [], event.receipt),
    createdMs: before?.createdMs ?? stamp.timeMs,
    finishedMs: isEnd ? stamp.timeMs : (before?.finishedMs ?? 0),
    firstPosition: before?.firstPosition ?? stamp.position,
    provenance: touched(before?.provenance, stamp.position),
  };
}

/** The limit counts what the execution's history shows, not the bookkeeping between. */
function isCounted({ change }: Event): boolean {
  if (change.case === "nodeChanged") return change.value.type !== EventType.UNSPECIFIED;
  return (
    change.case === "nodeStarted" ||
    change.case === "nodeFinished" ||
    change.case === "attemptStarted" ||
    change.case === "executionSignalled"
  );
}

function signalsAfter(signals: Execution["signals"], { change }: Event): Execution["signals"] {
  if (change.case === "signalTaken") return signals.toSpliced(change.value, 1);
  if (change.case !== "executionSignalled" || !change.value.keptPayload) return signals;
  return [...signals, { signal: change.value.signal, payload: change.value.keptPayload }];
}
