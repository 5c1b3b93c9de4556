import type { BelfryError } from "@belfry/protocol";

/** Where an answer goes. A promise's two functions are one such place, and a slot in a long list is a cheaper one. */
export interface Caller<Answer> {
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

export interface Sender<Request, Answer> {
  /** Sends the write and, sooner or later, resolves or rejects it. */
  send(write: Write<Request, Answer>): void;
}

export interface WriteOrder<Request, Answer> {
  /** Writes with the same key are sent one after another. */
  readonly key: string;
  readonly request: Request;
  /** At least the request's encoded size. */
  readonly bytes: number;
  readonly sender: Sender<Request, Answer>;
  readonly signal: AbortSignal | undefined;
}

/** One write, from the call until its answer. After an abort its caller stops waiting, but it keeps its turn. */
export class Write<Request = unknown, Answer = unknown> implements Caller<Answer> {
  /** Why its last try failed. */
  error: BelfryError | undefined = undefined;
  /** What waits for its end: the next write with its key, or a `drained`. */
  #followers: (() => void)[] | undefined = undefined;
  #caller: Caller<Answer> | undefined;

  constructor(
    readonly order: WriteOrder<Request, Answer>,
    caller: Caller<Answer>,
    /** On the steady clock. */
    readonly deadlineMs: number,
    private readonly onEnd: (write: Write) => void,
  ) {
    this.#caller = caller;
    order.signal?.addEventListener("abort", this);
  }

  resolve(answer: Answer): void {
    this.#caller?.resolve(answer);
    this.#end();
  }

  reject(error: unknown): void {
    this.#caller?.reject(error);
    this.#end();
  }

  /** Called by the signal. */
  handleEvent(): void {
    this.#caller?.reject(this.order.signal?.reason);
    this.#caller = undefined;
  }

  afterEnd(follower: () => void): void {
    this.#followers = [...(this.#followers ?? []), follower];
  }

  #end(): void {
    this.order.signal?.removeEventListener("abort", this);
    this.onEnd(this);
    if (this.#followers) for (const follower of this.#followers) follower();
  }
}
