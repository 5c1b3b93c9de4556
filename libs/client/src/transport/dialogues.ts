import { steadyClock, type Timer } from "@belfry/clock";
import { BelfryError, Code, type Init } from "@belfry/protocol";
import type { MethodDefinition } from "@belfry/protocol/grpc";
import type { Connection, TwoWayStream } from "./connection.js";
import type { Caller } from "./write.js";

/** How long a stream waits for another request. It keeps the process alive meanwhile. */
const LINGER_MS = 20;
/** Then a new one is opened, so that a load balancer goes on spreading a busy client over the replicas. */
const MAX_AGE_MS = 1000;
/** How long the server has to end its half of a stream. */
const LEAVE_MS = 1000;

/**
 * Makes calls over streams that answer each request with one response. A call that closely follows another
 * takes over its stream, which spares both ends most of what gRPC costs them.
 */
export class Dialogues<In, Out> {
  #idle: Dialogue<In, Out>[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly method: MethodDefinition<In, Out>,
  ) {}

  /** One try. */
  async send(request: Init<In>, timeoutMs: number): Promise<Out> {
    const bytes = this.method.requestSerialize(request);
    this.#idle = this.#idle.filter((dialogue) => dialogue.isOpen);
    const dialogue = this.#idle.pop() ?? new Dialogue(this.connection, this.method);
    const response = await dialogue.ask(bytes, timeoutMs);
    this.#idle.push(dialogue);
    return response;
  }
}

/** One stream, with one request on it at a time. */
class Dialogue<In, Out> {
  isOpen = true;
  readonly #openedMs = steadyClock.now();
  readonly #stream: TwoWayStream;
  /** The deadline of the request, or without one the end of the lingering or the leaving. */
  readonly #timer: Timer;
  #caller: Caller<Out> | undefined;

  constructor(connection: Connection, method: MethodDefinition<In, Out>) {
    this.#stream = connection.openTwoWay(
      method,
      (response) => this.#answer(response),
      (error) => this.#fail(error),
    );
    this.#timer = steadyClock.after(Number.POSITIVE_INFINITY, () =>
      this.#caller || !this.isOpen ? this.#fail(timedOut()) : this.#leave(),
    );
  }

  ask(request: Buffer, timeoutMs: number): Promise<Out> {
    return new Promise((resolve, reject) => {
      this.#caller = { resolve, reject };
      this.#timer.reset(timeoutMs);
      this.#stream.write(request);
    });
  }

  #answer(response: Out): void {
    this.#caller?.resolve(response);
    this.#caller = undefined;
    if (steadyClock.since(this.#openedMs) >= MAX_AGE_MS) this.#leave();
    else if (this.isOpen) this.#timer.reset(LINGER_MS);
  }

  #leave(): void {
    this.isOpen = false;
    this.#timer.reset(LEAVE_MS);
    this.#stream.end();
  }

  #fail(error: unknown): void {
    this.isOpen = false;
    this.#timer.stop();
    this.#caller?.reject(error);
    this.#caller = undefined;
    this.#stream.cancel();
  }
}

/** As grpc-js reports a call that missed its deadline. */
function timedOut(): BelfryError {
  const message = "No answer came in time.";
  return new BelfryError(
    { code: Code.DEADLINE_EXCEEDED, reason: "DEADLINE_EXCEEDED", message },
    { cause: new Error(message) },
  );
}
