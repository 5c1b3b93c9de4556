import { type Firing, type Handler, PermanentError, RetryableError } from "@belfry/client";
import { FiringSchema, toTimestamp } from "@belfry/protocol";
import { create } from "@bufbuild/protobuf";
import { formatBytes } from "../output/format-bytes.js";
import { formatTime } from "../output/format-time.js";
import { writeNote } from "../output/write-out.js";
import type { Session } from "../session.js";
import { runCommand } from "./run-command.js";

/** Acknowledges a firing only once stdout has taken it, so a closed pipe loses none. */
export function printingHandler(session: Session): Handler {
  return (firing) => printFiring(session, firing, formatBytes(firing.payloadBytes));
}

export function commandHandler(session: Session, file: string, args: readonly string[]): Handler {
  return async (firing, { signal, heartbeat }) => {
    await printFiring(session, firing, "");
    const env = environmentOf(session, firing);
    const outcome = await runCommand({
      file,
      args,
      env,
      stdin: firing.payloadBytes,
      signal,
      onOutput: () => heartbeat(),
    });
    if (outcome.kind === "succeeded" && !signal.aborted) return outcome.stdout;

    const message =
      signal.aborted || outcome.kind === "succeeded" ? String(signal.reason?.message) : outcome.message;
    writeNote(`${subjectOf(firing)}, attempt ${firing.attempt}: ${message}`);
    throw outcome.kind === "failed" && outcome.permanent
      ? new PermanentError(message)
      : new RetryableError(message);
  };
}

function printFiring({ output }: Session, firing: Firing, detail: string): Promise<void> {
  const {
    firingId,
    timerId,
    queue,
    attempt,
    labels,
    executionId,
    pipelineId,
    missedCount,
    lostCount,
    lastError,
    nodePath,
  } = firing;
  const message = create(FiringSchema, {
    ...{
      firingId,
      timerId,
      queue,
      attempt,
      labels,
      executionId,
      pipelineId,
      missedCount,
      lostCount,
      lastError,
      nodePath,
    },
    scheduledTime: toTimestamp(firing.scheduledTime.getTime()),
    payload: firing.payloadBytes,
    progress: firing.progressBytes,
  });
  const line = [formatTime(message.scheduledTime), subjectOf(firing), `attempt ${attempt}`, detail].join(
    "  ",
  );
  return output.sentence(FiringSchema, message, line.trimEnd());
}

function subjectOf({ timerId, executionId, nodePath }: Firing): string {
  return timerId || `${executionId} ${nodePath}`;
}

/** With the address and the namespace, a `belfry` command inside reaches the same place. */
function environmentOf({ belfry }: Session, firing: Firing): NodeJS.ProcessEnv {
  return {
    ...process.env,
    BELFRY_ADDRESS: belfry.address,
    BELFRY_NAMESPACE: belfry.namespace,
    BELFRY_FIRING_ID: firing.firingId,
    BELFRY_TIMER_ID: firing.timerId,
    BELFRY_QUEUE: firing.queue,
    BELFRY_ATTEMPT: String(firing.attempt),
    BELFRY_SCHEDULED_TIME: formatTime(toTimestamp(firing.scheduledTime.getTime())),
    BELFRY_MISSED_COUNT: String(firing.missedCount),
    BELFRY_LOST_COUNT: String(firing.lostCount),
    BELFRY_LABELS: JSON.stringify(firing.labels),
    BELFRY_EXECUTION_ID: firing.executionId,
    BELFRY_PIPELINE_ID: firing.pipelineId,
  };
}
