import { setMaxListeners } from "node:events";
import { setImmediate as yieldToLoop } from "node:timers/promises";
import {
  BelfryError,
  type Init,
  MAX_PAYLOAD_BYTES,
  MAX_RESPONSE_BYTES,
  type PipelineService,
  type WaitExecutionResult,
} from "@belfry/protocol";
import type { Handlers } from "../transport/handlers.js";
import { checkBatch, invalid } from "./read/invalid.js";

type Pipelines = Handlers<typeof PipelineService>;

/** A message is closed at this size, which leaves room for the largest result. */
const MESSAGE_BYTES = MAX_RESPONSE_BYTES / 2;
/** At least the size of a result's ids, times and texts. */
const RESULT_BYTES = 24 * 1024;

/** Results that wait to be sent keep their values up to this. Any more are read again in their turn. */
const MAX_HELD_BYTES = 16 * 1024 * 1024;

/** Many waits in one call. Each is a `WaitExecution`, and so finds its own partition. */
export function waitExecutions(waitOne: Pipelines["waitExecution"]): Pipelines["waitExecutions"] {
  return async function* ({ namespace, executionIds }, call) {
    checkBatch("execution_ids", executionIds);
    if (executionIds.length === 0)
      throw invalid("execution_ids", "is empty, so there is nothing to wait for.");
    setMaxListeners(0, call.signal);
    const ended: Init<WaitExecutionResult>[] = [];
    const dropped: number[] = [];
    let heldBytes = 0;
    let fault: unknown;
    let wake = (): void => {};
    const waitFor = (index: number): void => {
      const hold = (result: Init<WaitExecutionResult>): void => {
        if (heldBytes >= MAX_HELD_BYTES && valueBytesOf(result) > 0) return void dropped.push(index);
        heldBytes += valueBytesOf(result);
        ended.push(result);
      };
      waitOne(
        { $typeName: "belfry.v1.WaitExecutionRequest", namespace, executionId: executionIds[index] ?? "" },
        call,
      )
        .then(
          ({ execution }) => hold({ index, execution }),
          (error: unknown) => {
            if (error instanceof BelfryError) ended.push({ index, error });
            else fault = error;
          },
        )
        .then(() => wake());
    };
    for (const index of executionIds.keys()) waitFor(index);

    for (let leftCount = executionIds.length; leftCount > 0; ) {
      if (ended.length === 0 && !fault) {
        for (const index of dropped.splice(0, MAX_HELD_BYTES / MAX_PAYLOAD_BYTES)) waitFor(index);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      // Those that one commit has ended go together.
      await yieldToLoop();
      if (fault) throw fault;
      const results = ended.splice(0, fittingCount(ended));
      leftCount -= results.length;
      for (const result of results) heldBytes -= valueBytesOf(result);
      yield { results };
    }
  };
}

function fittingCount(results: readonly Init<WaitExecutionResult>[]): number {
  let [count, bytes] = [0, 0];
  for (; count < results.length && bytes < MESSAGE_BYTES; count++)
    bytes += RESULT_BYTES + valueBytesOf(results[count] ?? {});
  return count;
}

function valueBytesOf({ execution }: Init<WaitExecutionResult>): number {
  return (execution?.output?.length ?? 0) + (execution?.failure?.input?.length ?? 0);
}
