import { bytesOfWork, type Firing, workOf } from "@belfry/engine";
import {
  type Abort,
  type BelfryError,
  type Clock,
  type Firing as FiringMessage,
  type Init,
  MAX_RESPONSE_BYTES,
  type SubscribeResponse,
} from "@belfry/protocol";

/** The way to one worker. */
export interface WorkerLink {
  /** False if the worker is behind with its reading. */
  send(response: Init<SubscribeResponse>): boolean;
  close(error: BelfryError): void;
}

/** A message is closed at this size, which leaves room for the largest firing and for aborts. */
const MESSAGE_BYTES = MAX_RESPONSE_BYTES / 3;
const MAX_TOKENS_A_MESSAGE = 1000;

interface Credit {
  limit: number;
  used: number;
}

/** One worker's subscription to one partition: its credit, and what the commit under way has for it. */
export class Subscriber {
  /** Set until the stream has sent what it holds. */
  isCongested = false;
  /** How many bytes of payloads it may hold and still get more from a queue. */
  allowanceFor = (_queue: string): number => Number.POSITIVE_INFINITY;
  isConfirmed = false;
  /** How many attempts it runs. */
  heldCount = 0;
  acknowledgedCount = 0;
  readonly aborts: Init<Abort>[] = [];
  readonly wokenTokens: string[] = [];
  readonly #credits = new Map<string, Credit>();
  #firings: Init<FiringMessage>[] = [];
  #unsentBytes = 0;
  #heldBytes = 0;
  #isConfirmationSent = false;

  constructor(
    readonly name: string,
    readonly link: WorkerLink,
  ) {}

  get queues(): Iterable<string> {
    return this.#credits.keys();
  }

  get hasNewWork(): boolean {
    return this.#firings.length > 0 || this.wokenTokens.length > 0;
  }

  setCredit(queue: string, limit: number): void {
    const credit = this.#credit(queue);
    credit.limit = limit;
    this.#tidy(queue, credit);
  }

  creditFor(queue: string): number {
    return this.#credits.get(queue)?.limit ?? 0;
  }

  hasRoom(queue: string): boolean {
    const credit = this.#credits.get(queue);
    if (!credit || credit.used >= credit.limit || this.isCongested || !this.isConfirmed) return false;
    return this.#unsentBytes < MESSAGE_BYTES && this.#heldBytes < this.allowanceFor(queue);
  }

  /** Counts an attempt against the credit, or with -1 gives that back. */
  hold(firing: Firing, count: 1 | -1): void {
    const { queue, payload } = workOf(firing);
    const credit = this.#credit(queue);
    credit.used += count;
    this.heldCount += count;
    this.#heldBytes += count * payload.length;
    this.#tidy(queue, credit);
  }

  deliver(firing: Firing, message: Init<FiringMessage>): void {
    this.#firings.push(message);
    const work = workOf(firing);
    const ownChars = firing.timerId.length + firing.nodePath.length + firing.lastError.length;
    const workChars = work.executionId.length + work.pipelineId.length + 2 * work.queue.length;
    // A UTF-16 unit takes at most three bytes; the constant covers the firing's ids, times and trace.
    this.#unsentBytes += 300 + bytesOfWork(work) + firing.progress.length + 3 * (ownChars + workChars);
  }

  /** Sends what has gathered. Only after the commit. */
  flush(clock: Init<Clock> | undefined): void {
    if (!this.isConfirmed) return;
    const subscribed = !this.#isConfirmationSent;
    if (!subscribed && !clock && !this.hasNewWork && this.acknowledgedCount === 0 && this.aborts.length === 0)
      return;
    this.#isConfirmationSent = true;

    let first: Init<SubscribeResponse> | undefined = {
      subscribed,
      clock,
      acknowledgedCount: this.acknowledgedCount,
    };
    while (first) {
      const aborts = this.aborts.splice(0, MAX_TOKENS_A_MESSAGE);
      const wokenTokens = this.wokenTokens.splice(0, MAX_TOKENS_A_MESSAGE);
      const isLast: boolean = this.aborts.length === 0 && this.wokenTokens.length === 0;
      if (!this.link.send({ ...first, aborts, wokenTokens, firings: isLast ? this.#firings : [] }))
        this.isCongested = true;
      first = isLast ? undefined : {};
    }
    this.acknowledgedCount = 0;
    this.#firings = [];
    this.#unsentBytes = 0;
  }

  /** Or a stream that goes from queue to queue would grow for as long as it lasts. */
  #tidy(queue: string, { limit, used }: Credit): void {
    if (limit === 0 && used === 0) this.#credits.delete(queue);
  }

  #credit(queue: string): Credit {
    let credit = this.#credits.get(queue);
    if (!credit) {
      credit = { limit: 0, used: 0 };
      this.#credits.set(queue, credit);
    }
    return credit;
  }
}
