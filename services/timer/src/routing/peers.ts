import { BelfryError, Code, type Init } from "@belfry/protocol";
import { errorOf, type MethodDefinition } from "@belfry/protocol/grpc";
import type { Replica } from "@belfry/store";
import { type ClientDuplexStream, Metadata } from "@grpc/grpc-js";
import type { Call } from "../transport/handlers.js";
import { notOwner } from "./not-owner.js";
import { PeerChannel, type PeerTls } from "./peer-channel.js";

/** Marks a call from a replica, and names the partition by its id. Such a call is never forwarded again. */
export const PARTITION_HEADER = "belfry-partition";

const PASSED_HEADERS = ["traceparent", "tracestate"];
/** The RPCs that a client may keep open for as long as it likes. */
const LONG_WAIT = /\/Wait/;
/** Half of the streams that a replica allows a connection. */
const WAITS_A_CHANNEL = 5000;

export interface PeerOptions {
  /** This replica's own. */
  secret(): string;
  readonly tls: PeerTls | undefined;
}

/** The way to one other replica. */
export class Peer {
  readonly #channel: PeerChannel;
  /** A connection has room for only so many calls, and waits must not take that from the writes that would end them. */
  readonly #waitChannels: { readonly channel: PeerChannel; count: number }[] = [];
  readonly #calls = new Set<{ cancel(): void }>();
  #isClosed = false;

  constructor(
    private readonly address: string,
    private readonly options: PeerOptions,
  ) {
    this.#channel = new PeerChannel(address, options.tls);
  }

  /** Carries the caller's deadline, cancellation and trace context. */
  async call<In, Out>(
    method: MethodDefinition<In, Out>,
    partitionId: number,
    request: Init<In>,
    caller: Call,
  ): Promise<Out> {
    if (!LONG_WAIT.test(method.path)) return this.#call(this.#channel, method, partitionId, request, caller);
    const waits = this.#waitChannels.find(({ count }) => count < WAITS_A_CHANNEL) ?? {
      channel: new PeerChannel(this.address, this.options.tls),
      count: 0,
    };
    if (!this.#waitChannels.includes(waits)) this.#waitChannels.push(waits);
    if (this.#isClosed) waits.channel.close();
    waits.count++;
    return this.#call(waits.channel, method, partitionId, request, caller).finally(() => waits.count--);
  }

  async #call<In, Out>(
    channel: PeerChannel,
    method: MethodDefinition<In, Out>,
    partitionId: number,
    request: Init<In>,
    caller: Call,
  ): Promise<Out> {
    const client = await channel.connected();
    const { signal } = caller;
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const headers = this.#headers(partitionId, caller);
      const options = { deadline: caller.deadlineMs ?? Number.POSITIVE_INFINITY };
      const call = client.makeUnaryRequest(
        method.path,
        method.requestSerialize,
        method.responseDeserialize,
        request,
        headers,
        options,
        (error, response) => {
          this.#calls.delete(call);
          signal.removeEventListener("abort", cancel);
          if (error) reject(signal.aborted ? signal.reason : failureOf(error));
          else resolve(response as Out);
        },
      );
      const cancel = (): void => call.cancel();
      this.#calls.add(call);
      signal.addEventListener("abort", cancel);
    });
  }

  async stream<In, Out>(
    method: MethodDefinition<In, Out>,
    partitionId: number,
    caller: Call,
  ): Promise<ClientDuplexStream<Init<In>, Out>> {
    const client = await this.#channel.connected();
    const stream = client.makeBidiStreamRequest(
      method.path,
      method.requestSerialize,
      method.responseDeserialize,
      this.#headers(partitionId, caller),
    );
    this.#calls.add(stream);
    return stream.on("status", () => this.#calls.delete(stream));
  }

  /** Its lease is gone. A frozen process would otherwise keep its callers waiting. */
  close(): void {
    for (const call of this.#calls) call.cancel();
    this.#channel.close();
    for (const { channel } of this.#waitChannels) channel.close();
    this.#isClosed = true;
  }

  #headers(partitionId: number, caller: Call): Metadata {
    const headers = new Metadata();
    headers.set(PARTITION_HEADER, `${partitionId}`);
    headers.set("authorization", `Bearer ${this.options.secret()}`);
    for (const name of PASSED_HEADERS) {
      const value = caller.header(name);
      if (value && /^[ -~]*$/.test(value)) headers.set(name, value);
    }
    return headers;
  }
}

/** What went wrong between replicas is no fault of the caller's, who can only try again. */
export function failureOf(cause: unknown): BelfryError {
  const error = errorOf(cause);
  if (error.code === Code.UNAUTHENTICATED) return notOwner(error);
  const isTransport =
    error.code === Code.CANCELLED || (error.code === Code.INTERNAL && /RST_STREAM/.test(error.message));
  if (!isTransport) return error;
  const message =
    "The partition's owner went away, so a write may or may not have been stored. Send it again with the same request_id.";
  return new BelfryError({ code: Code.UNAVAILABLE, reason: "PARTITION_UNAVAILABLE", message }, { cause });
}

/** All calls to other replicas go through here. */
export class Peers {
  readonly #peers = new Map<string, Peer>();

  constructor(private readonly options: PeerOptions) {}

  of({ id, address }: Replica): Peer {
    const peer = this.#peers.get(id) ?? new Peer(address, this.options);
    this.#peers.set(id, peer);
    return peer;
  }

  keepOnly(live: readonly Replica[]): void {
    for (const [id, peer] of this.#peers) {
      if (live.some((replica) => replica.id === id)) continue;
      peer.close();
      this.#peers.delete(id);
    }
  }
}
