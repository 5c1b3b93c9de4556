import { setMaxListeners } from "node:events";
import { formatDuration, realClock, steadyClock } from "@belfry/clock";
import { BelfryError, Code, type Init } from "@belfry/protocol";
import { errorOf, type MethodDefinition } from "@belfry/protocol/grpc";
import type { ClientReadableStream } from "@grpc/grpc-js";
import { checkOptionalId } from "../values/checks.js";
import { durationMs } from "../values/to-duration.js";
import { backoffMs, isFromTransport, isTransient } from "./backoff.js";
import { type CallKind, kindOf } from "./call-kind.js";
import type { CallOptions, RequestIdOptions, WaitOptions } from "./call-options.js";
import { Channel } from "./channel.js";
import { ChannelPool, type Seat } from "./channel-pool.js";
import type { Endpoint } from "./connection-options.js";
import { hasReason } from "./has-reason.js";
import { newRequestId } from "./request-id.js";
import { streamBroken } from "./stream-broken.js";

/** A quick call with no answer by now has met a stalled replica, and another try may find a better one. */
export const TRY_TIMEOUT_MS = 10_000;
/** A wait that stood this long before it broke had reached a server, so its outage starts afresh. */
const STOOD_MS = 5000;

interface Plan extends CallOptions {
  readonly kind: CallKind;
  readonly timeoutMs: number;
  readonly tryTimeoutMs: number;
}

/** The sending half of a stream, which takes encoded requests. */
export interface TwoWayStream {
  write(request: Buffer): unknown;
  end(): unknown;
  cancel(): void;
}

/**
 * The channels to the server, and the rules for trying again on them. Each kind of call has channels of its own, so
 * that no wait can hold up the call that would end it.
 */
export class Connection {
  readonly endpoint: Endpoint;
  readonly namespace: string;
  readonly #closing = new AbortController();
  readonly #quick: Channel;
  readonly #pools: Readonly<Record<Exclude<CallKind, "quick">, ChannelPool>>;

  constructor(endpoint: Endpoint, namespace: string) {
    this.endpoint = endpoint;
    this.namespace = namespace;
    this.#quick = new Channel(endpoint);
    this.#pools = { long: new ChannelPool(endpoint), wait: new ChannelPool(endpoint) };
    setMaxListeners(0, this.#closing.signal);
  }

  /** A call that the server answers at once. It must be safe to resend. */
  call<In, Out>(method: MethodDefinition<In, Out>, request: Init<In>, options?: CallOptions): Promise<Out> {
    const { timeoutMs } = this.endpoint;
    return this.#retry(method, request, {
      kind: "quick",
      signal: options?.signal,
      timeoutMs,
      tryTimeoutMs: TRY_TIMEOUT_MS,
    });
  }

  /** A call that takes as long as it takes. An outage is still bounded by the client's timeout. */
  async wait<In, Out>(
    method: MethodDefinition<In, Out>,
    request: Init<In>,
    options?: WaitOptions,
  ): Promise<Out> {
    return this.#retry(method, request, planOfWait(method, options));
  }

  /**
   * A long call that changes many subjects, under a request id. A cluster that is half upgraded refuses
   * the id, and one that was made here is then left out: it is still safe to resend, but may count too few.
   */
  async changeMany<In, Out>(
    method: MethodDefinition<In, Out>,
    request: Init<In>,
    options?: WaitOptions & RequestIdOptions,
  ): Promise<Out> {
    const plan = planOfWait(method, options);
    const own = checkOptionalId(options?.requestId, "requestId");
    const startMs = steadyClock.now();
    try {
      return await this.#retry(
        method,
        { ...(request as object), requestId: own || newRequestId() } as Init<In>,
        plan,
        startMs,
      );
    } catch (error) {
      if (own || !hasReason(error, "UPGRADE_UNDER_WAY")) throw error;
      return this.#retry(method, request, plan, startMs);
    }
  }

  /** One try. */
  send<In, Out>(
    method: MethodDefinition<In, Out>,
    request: Init<In>,
    timeoutMs: number,
    signal?: AbortSignal,
    kind: CallKind = "quick",
  ): Promise<Out> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      // Encoded here, because grpc-js would report a bad request as a broken transport.
      const encoded = method.requestSerialize(request);
      const { client, leave } = this.#seat(kind);
      const call = client.makeUnaryRequest(
        method.path,
        (bytes: Buffer) => bytes,
        method.responseDeserialize,
        encoded,
        this.endpoint.headers(),
        { deadline: timeoutMs < 2 ** 31 ? realClock.now() + Math.ceil(timeoutMs) : Infinity },
        (error, response) => {
          unlink();
          leave();
          if (error) reject(this.#interruption(signal) ?? errorOf(error));
          else resolve(response as Out);
        },
      );
      const unlink = this.#link(signal, () => call.cancel());
    });
  }

  /** One try at a server stream. Leaving the loop ends the call. */
  async *stream<In, Out>(
    method: MethodDefinition<In, Out>,
    request: Init<In>,
    signal?: AbortSignal,
  ): AsyncGenerator<Out, void> {
    signal?.throwIfAborted();
    const { client, leave } = this.#seat("wait");
    const call: ClientReadableStream<Out> = client.makeServerStreamRequest(
      method.path,
      method.requestSerialize,
      method.responseDeserialize,
      request,
      this.endpoint.headers(),
    );
    // The cancel below is reported as an error, when the loop no longer listens.
    call.on("error", () => {});
    const unlink = this.#link(signal, () => call.cancel());
    try {
      yield* call;
    } catch (error) {
      throw this.#interruption(signal) ?? errorOf(error);
    } finally {
      unlink();
      call.cancel();
      leave();
    }
  }

  /** `onEnd` is called once, with the error for a request that is then unanswered. */
  openTwoWay<In, Out>(
    method: MethodDefinition<In, Out>,
    onResponse: (response: Out) => void,
    onEnd: (error: unknown) => void,
  ): TwoWayStream {
    const call = this.#seat("quick").client.makeBidiStreamRequest(
      method.path,
      (bytes: Buffer) => bytes,
      method.responseDeserialize,
      this.endpoint.headers(),
    );
    const unlink = this.#link(undefined, () => call.cancel());
    let failure: unknown;
    call.on("data", onResponse);
    call.on("error", (error) => {
      failure = this.#interruption(undefined) ?? errorOf(error);
    });
    call.on("status", () => {
      unlink();
      onEnd(failure ?? streamBroken());
    });
    return call;
  }

  /** The error for a call whose time ran out while its failures were still transient. */
  gaveUp(last: BelfryError | undefined, afterMs = this.endpoint.timeoutMs): BelfryError {
    if (last && !isFromTransport(last)) return last;
    const waited = `${this.endpoint.address} within ${formatDuration(afterMs)}`;
    if (!last || last.code === Code.DEADLINE_EXCEEDED) {
      const message = `No answer came from ${waited}. For more time, raise the timeout.`;
      return new BelfryError(
        { code: Code.DEADLINE_EXCEEDED, reason: "DEADLINE_EXCEEDED", message },
        { cause: last },
      );
    }
    const detail =
      /\bE[A-Z_]{4,}\b/.exec(last.message)?.[0] ?? last.message.replace(/\s*Resolution note: $/, "");
    const advice = detail.includes("Protocol error")
      ? "Something answers there, but not in gRPC. Is it the HTTP port, or a port with TLS?"
      : 'Check the address, or start a server with "belfry dev".';
    const message = `Could not reach Belfry at ${waited} (${detail}). ${advice}`;
    return new BelfryError({ code: Code.UNAVAILABLE, reason: "UNAVAILABLE", message }, { cause: last });
  }

  assertOpen(): void {
    this.#closing.signal.throwIfAborted();
  }

  close(): void {
    const message = "This client is closed. Make a new one with new Belfry().";
    this.#closing.abort(new BelfryError({ code: Code.CANCELLED, reason: "CLIENT_CLOSED", message }));
    for (const channels of [this.#quick, this.#pools.long, this.#pools.wait]) channels.close();
  }

  async #retry<In, Out>(
    method: MethodDefinition<In, Out>,
    request: Init<In>,
    plan: Plan,
    sinceMs = steadyClock.now(),
  ): Promise<Out> {
    const { kind, signal, timeoutMs, tryTimeoutMs } = plan;
    const deadlineMs = sinceMs + timeoutMs;
    let outageEndMs = steadyClock.now() + this.endpoint.timeoutMs;
    for (let failures = 1; ; failures++) {
      const startMs = steadyClock.now();
      try {
        return await this.send(method, request, Math.min(tryTimeoutMs, deadlineMs - startMs), signal, kind);
      } catch (error) {
        if (signal?.aborted || !(error instanceof BelfryError) || !isTransient(error)) throw error;
        if (steadyClock.since(startMs) >= STOOD_MS) outageEndMs = steadyClock.now() + this.endpoint.timeoutMs;
        const delayMs = backoffMs(failures, error);
        if (delayMs >= steadyClock.until(deadlineMs)) throw this.gaveUp(error, timeoutMs);
        if (delayMs >= steadyClock.until(outageEndMs)) throw this.gaveUp(error);
        await steadyClock.sleep(delayMs, { signal });
      }
    }
  }

  #seat(kind: CallKind): Seat {
    this.assertOpen();
    return kind === "quick" ? { client: this.#quick.open(), leave() {} } : this.#pools[kind].take();
  }

  /** Cancels a call when its caller or the client gives up. Returns the way to stop listening. */
  #link(signal: AbortSignal | undefined, cancel: () => void): () => void {
    const signals = signal ? [signal, this.#closing.signal] : [this.#closing.signal];
    for (const each of signals) each.addEventListener("abort", cancel);
    return () => {
      for (const each of signals) each.removeEventListener("abort", cancel);
    };
  }

  #interruption(signal: AbortSignal | undefined): unknown {
    return signal?.aborted ? signal.reason : this.#closing.signal.reason;
  }
}

function planOfWait(method: { readonly path: string }, options: WaitOptions | undefined): Plan {
  const { signal, timeout } = options ?? {};
  const timeoutMs = timeout === undefined ? Infinity : durationMs(timeout, "timeout");
  return { kind: kindOf(method), signal, timeoutMs, tryTimeoutMs: Infinity };
}
