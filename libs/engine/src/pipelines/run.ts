import { EventType, MAX_PAYLOAD_BYTES, MAX_TIME_MS, type NodeProgress, type Plain } from "@belfry/protocol";
import type { Context } from "../decision.js";
import type { Change, Event } from "../event.js";
import { required } from "../required.js";
import type { Key } from "../state.js";
import { type Execution, type Node, NotLoaded, type State } from "../state.js";
import { NO_BYTES } from "../work.js";
import type { Failure, Outcome } from "./execution-of.js";
import { Gates } from "./gates.js";
import type { FailureReason } from "./node-failed.js";
import { pathOf } from "./node-id.js";
import { pipelineEvent } from "./pipeline-event.js";
import { type Plan, planAt, planOf } from "./plan.js";
import { pipelineOfExecution } from "./stored-pipelines.js";

const CHILDREN_AT_ONCE = 2000;
const NONE: readonly number[] = [];

type Progress = { -readonly [Field in keyof Plain<NodeProgress>]: Plain<NodeProgress>[Field] };

/**
 * One decision about one node: what its kind may read, and may ask for. It only gathers events.
 * Each reaches the node that it names as a message, in the same commit: see `consequenceOf`.
 */
export class Run {
  readonly events: Event[] = [];
  readonly node: Node;
  readonly execution: Execution;
  readonly path: string;
  readonly plan: Plan;
  readonly progress: Progress;
  /** How the node's kind has decided that it ends. */
  outcome: Outcome | undefined;
  /** How the change of progress shows in the history. */
  note = { type: EventType.UNSPECIFIED, detail: "" };
  #gates: Gates | undefined;

  constructor(
    readonly state: State,
    id: string,
    readonly context: Context,
  ) {
    this.node = required(state.get("node", id), `the node ${id}`);
    this.execution = required(state.get("execution", this.node.executionId), "a node's execution");
    this.path = pathOf(id);
    this.plan = planAt(planOf(pipelineOfExecution(state, this.execution)), this.path);
    const { progress } = this.node;
    this.progress = {
      startedCount: progress?.startedCount ?? 0,
      runningCount: progress?.runningCount ?? 0,
      wakeMs: progress?.wakeMs,
      deadlineMs: progress?.deadlineMs,
      firingId: progress?.firingId ?? "",
      ticket: progress?.ticket,
      hadSuccess: progress?.hadSuccess ?? false,
      ending: progress?.ending,
      undoingIndex: progress?.undoingIndex,
      undoFailures: progress?.undoFailures ?? [],
      isUndone: progress?.isUndone ?? false,
      resultBytes: progress?.resultBytes ?? 0,
      stopIndex: progress?.stopIndex,
      isUndoPaused: progress?.isUndoPaused ?? false,
      join: progress?.join,
      unjudged: progress?.unjudged ?? NONE,
    };
  }

  get input(): Uint8Array {
    return this.node.input;
  }

  get nowMs(): number {
    return this.context.nowMs;
  }

  get gates(): Gates {
    this.#gates ??= new Gates(this.state);
    return this.#gates;
  }

  get gateChanges(): readonly Change[] {
    return this.#gates?.changes ?? [];
  }

  /** The earlier of the deadline that it set itself and the one that its parent set. */
  get deadlineMs(): number {
    return Math.min(
      this.progress.deadlineMs ?? Number.POSITIVE_INFINITY,
      this.node.deadlineMs ?? Number.POSITIVE_INFINITY,
    );
  }

  /** One more than the highest index that a child can have so far. */
  get childCount(): number {
    return this.plan.repeats ? this.progress.startedCount : this.plan.children.length;
  }

  after(delayMs: number): number {
    return Math.min(this.nowMs + delayMs, MAX_TIME_MS);
  }

  emit(change: Change, path = this.path): void {
    this.events.push(pipelineEvent(this.execution, path, change));
  }

  /** Starts a child, whose end this node will be told of. */
  startChild(index: number, input: Uint8Array, deadlineMs?: number): void {
    this.emit({ case: "nodeStarted", value: { input, deadlineMs } }, this.path + this.#segment(index));
    this.progress.startedCount++;
    this.progress.runningCount++;
  }

  /** Undefined if it has not started. In a walk over the children, `direction` says which to load along with it. */
  child(index: number, direction?: 1 | -1): Node | undefined {
    try {
      return this.state.get("node", this.node.id + this.#segment(index));
    } catch (error) {
      if (!(error instanceof NotLoaded) || !direction) throw error;
      const length = Math.min(CHILDREN_AT_ONCE, direction > 0 ? this.childCount - index - 1 : index);
      const keyOf = (_: unknown, ahead: number): Key => ({
        kind: "node",
        id: this.node.id + this.#segment(index + direction * (ahead + 1)),
      });
      throw new NotLoaded(error.keys, Array.from({ length }, keyOf));
    }
  }

  /** Waits until a time, and then calls the kind's `wake`. */
  sleepUntil(wakeMs: number, type: EventType, detail = ""): void {
    this.progress.wakeMs = wakeMs;
    this.note = { type, detail };
  }

  succeed(output: Uint8Array): void {
    if (output.length <= MAX_PAYLOAD_BYTES) this.outcome = { output, failure: undefined };
    else
      this.fail(
        "LIMIT_EXCEEDED",
        `its output has ${output.length} bytes, and the limit is ${MAX_PAYLOAD_BYTES}`,
      );
  }

  fail(reason: FailureReason, message: string): void {
    const { path, nowMs: timeMs } = this;
    this.failAs({
      path,
      reason,
      message,
      timeMs,
      durationMs: Math.max(0, timeMs - this.node.startedMs),
      compensationFailures: [],
    });
  }

  failAs(failure: Failure): void {
    this.outcome = { output: NO_BYTES, failure };
  }

  #segment(index: number): string {
    const { repeats, children } = this.plan;
    return repeats ? `/${children[0]?.name}[${index}]` : `/${children[index]?.name}`;
  }
}
