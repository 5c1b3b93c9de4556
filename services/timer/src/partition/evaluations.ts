import { type AnswerPending, type Event, type Job, type Key, nodeId } from "@belfry/engine";
import type { PartitionOptions } from "./partition-options.js";

/** While this many wait, or values of this size, no alarm rings: each could bring one more. */
const MAX_WAITING = 256;
const MAX_WAITING_BYTES = 32 * 1024 * 1024;
/** Room for all that can be waiting for their nodes' next turn. One that is dropped sooner is worked out again. */
const MAX_ANSWERS = MAX_WAITING;

interface Waiting {
  readonly key: string;
  readonly job: Job;
  readonly bytes: number;
}

export interface EvaluationListener {
  /** The node's answer is known, or with a cause, cannot be had. */
  onEnded(node: Key, cause?: unknown): void;
  readonly ended: AbortSignal;
}

/** A partition's slow expressions. They are evaluated off the thread, one at a time, while the partition goes on. */
export class Evaluations {
  /** By the id of the node, the one under way first. */
  readonly #waiting = new Map<string, Waiting>();
  readonly #answers = new Map<string, unknown>();
  #bytes = 0;
  #isRunning = false;

  constructor(
    private readonly options: Pick<PartitionOptions, "runJob">,
    private readonly listener: EvaluationListener,
  ) {}

  get isBusy(): boolean {
    return this.#waiting.size > 0;
  }

  get isFull(): boolean {
    return this.#waiting.size >= MAX_WAITING || this.#bytes >= MAX_WAITING_BYTES;
  }

  answerTo(key: string): unknown {
    return this.#answers.get(key);
  }

  add(id: string, { key, job }: AnswerPending): void {
    if (this.#waiting.has(id)) return;
    const bytes = job.kind === "evaluation" ? job.value.length : 0;
    this.#waiting.set(id, { key, job, bytes });
    this.#bytes += bytes;
    if (!this.#isRunning) void this.#run();
  }

  /** A node that has been told to stop needs no answer. */
  observe({ change, generation, nodePath }: Event): void {
    if (this.isBusy && change.case === "nodeStopped") this.#forget(nodeId(generation, nodePath));
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    for (const [id, { key, job }] of this.#waiting) {
      if (this.listener.ended.aborted) break;
      let cause: unknown;
      try {
        this.#answers.set(key, await this.options.runJob(job, this.listener.ended));
      } catch (error) {
        cause = error;
      }
      const [oldest] = this.#answers.keys();
      if (oldest && this.#answers.size > MAX_ANSWERS) this.#answers.delete(oldest);
      if (this.#forget(id) && !this.listener.ended.aborted)
        this.listener.onEnded({ kind: "node", id }, cause);
    }
    this.#isRunning = false;
  }

  #forget(id: string): boolean {
    this.#bytes -= this.#waiting.get(id)?.bytes ?? 0;
    return this.#waiting.delete(id);
  }
}
