import { MAX_PAYLOAD_BYTES } from "@belfry/protocol";
import { required } from "../../required.js";
import type { Outcome } from "../execution-of.js";
import { NodeFailed } from "../node-failed.js";
import { bytesOfNode } from "../pipeline-subjects.js";
import type { Run } from "../run.js";

/** One decision reads children of no more than this. Each has its own copy of its input, which may be large. */
const MAX_JOINED_BYTES = 8 * 1024 * 1024;

/** JSON texts with commas between. */
export interface Joined {
  readonly results: string;
  readonly errors: string;
}

/** Counts a child's result, and fails the node as soon as they could no longer be joined. */
export function countResult({ progress }: Run, { output }: Outcome): void {
  progress.resultBytes += output.length;
  checkSize(progress.resultBytes);
}

/**
 * Joins the outcomes of all the children, which have ended. Undefined if that takes more than this decision: the
 * node then wakes at once, and calls this again.
 */
export function join(run: Run, show: (outcome: Outcome, index: number) => string): Joined | undefined {
  const { progress } = run;
  let { nextIndex, results, errors } = progress.join ?? { nextIndex: 0, results: "", errors: "" };
  for (let readBytes = 0; nextIndex < run.childCount && readBytes < MAX_JOINED_BYTES; nextIndex++) {
    const child = required(run.child(nextIndex, 1), "a child");
    const outcome = required(child.outcome, "an outcome");
    const text = show(outcome, nextIndex);
    if (outcome.failure) errors += errors ? `,${text}` : text;
    else results += results ? `,${text}` : text;
    checkSize(results.length + errors.length);
    // A failure is shown with the input of the node that failed, which is as large as may be.
    readBytes +=
      bytesOfNode(child) +
      (outcome.failure && !child.id.endsWith(`:${outcome.failure.path}`) ? MAX_PAYLOAD_BYTES : 0);
  }
  const isDone = nextIndex === run.childCount;
  progress.join = isDone ? undefined : { nextIndex, results, errors };
  if (!isDone) progress.wakeMs = run.nowMs;
  return isDone ? { results, errors } : undefined;
}

function checkSize(bytes: number): void {
  if (bytes > MAX_PAYLOAD_BYTES)
    throw new NodeFailed(
      "LIMIT_EXCEEDED",
      `its results have at least ${bytes} bytes, and the limit is ${MAX_PAYLOAD_BYTES}`,
    );
}
