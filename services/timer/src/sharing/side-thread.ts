import { Worker } from "node:worker_threads";
import { steadyClock, type Timer } from "@belfry/clock";
import type { Task, TaskAnswer } from "./side-thread-main.js";
import { takeInTurn } from "./thread-share.js";

/** Every task is bounded by counted work, to some seconds. This is for a fault in that counting. */
const MAX_TASK_MS = 120_000;
const MAX_IDLE_MS = 10_000;
const RESOURCE_LIMITS = { maxOldGenerationSizeMb: 512, maxYoungGenerationSizeMb: 16 };

interface Errand {
  readonly task: Task;
  readonly signal: AbortSignal;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
}

/** A thread for work that is legal but slow. It does one task at a time, tenants in turn, and exists only while in use. */
export class SideThread {
  readonly #waiting = new Map<string, Errand[]>();
  /** The deadline of the task, or without one the end of the idling. */
  readonly #timer: Timer = steadyClock.after(
    Number.POSITIVE_INFINITY,
    () => this.#end(new Error(`a task took more than ${MAX_TASK_MS} ms`)),
    { unref: true },
  );
  #worker: Worker | undefined;
  #current: Errand | undefined;

  /** A task whose signal aborts before its turn is not begun. */
  run<T extends Task>(tenant: string, task: T, signal: AbortSignal): Promise<TaskAnswer<T>> {
    return new Promise((resolve, reject) => {
      const errand = { task, signal, resolve, reject };
      if (!this.#waiting.get(tenant)?.push(errand)) this.#waiting.set(tenant, [errand]);
      if (!this.#current) this.#next();
    });
  }

  #next(): void {
    for (
      this.#current = takeInTurn(this.#waiting);
      this.#current?.signal.aborted;
      this.#current = takeInTurn(this.#waiting)
    )
      this.#current.reject(this.#current.signal.reason);
    this.#timer.reset(this.#current ? MAX_TASK_MS : MAX_IDLE_MS);
    if (!this.#current) return;
    this.#worker ??= this.#start();
    this.#worker.postMessage(this.#current.task);
  }

  #start(): Worker {
    const options = { execArgv: [], env: {}, resourceLimits: RESOURCE_LIMITS };
    const worker = new Worker(new URL("./side-thread-main.js", import.meta.url), options);
    worker.on("message", (answer: unknown) => {
      if (this.#worker !== worker) return;
      this.#current?.resolve(answer);
      this.#next();
    });
    worker.on("error", (error) => this.#worker === worker && this.#end(error));
    worker.unref();
    return worker;
  }

  #end(cause: Error): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
    if (!this.#current) return;
    this.#current.reject(cause);
    this.#next();
  }
}

// A turn or a call waits for each short task, so none may stand behind an expression, which can take seconds.
const [forExpressions, forShortTasks] = [new SideThread(), new SideThread()];

export function runAside<T extends Task>(
  tenant: string,
  task: T,
  signal: AbortSignal,
): Promise<TaskAnswer<T>> {
  return (task.kind === "evaluation" ? forExpressions : forShortTasks).run(tenant, task, signal);
}
