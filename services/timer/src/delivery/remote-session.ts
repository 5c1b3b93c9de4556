import { steadyClock } from "@belfry/clock";
import {
  type Hello,
  type Init,
  type Plain,
  STREAM_HEARTBEAT_MS,
  type SubscribeRequest,
  type SubscribeResponse,
} from "@belfry/protocol";
import type { ClientDuplexStream } from "@grpc/grpc-js";
import { notOwner } from "../routing/not-owner.js";
import { failureOf } from "../routing/peers.js";
import type { Session } from "./serve-worker.js";
import type { WorkerLink } from "./subscriber.js";

type Stream = ClientDuplexStream<Init<SubscribeRequest>, SubscribeResponse>;

/** A result that settles nothing. Its acknowledgement says that the message before it is committed. */
const BARRIER = { token: "barrier" };

/** A worker's subscription to a partition that another replica owns: this replica subscribes in its place. */
export class RemoteSession implements Session {
  readonly #pulse = steadyClock.after(STREAM_HEARTBEAT_MS, () => this.#beat(), { unref: true });
  /** For each message that is not yet committed, its results that are still to be acknowledged. */
  readonly #uncommitted: { count: number; done(): void }[] = [];
  #isOver = false;

  private constructor(private readonly stream: Stream) {}

  /** Resolves once the owner has taken the subscription. Until then a refusal is thrown, not passed to the link. */
  static open(stream: Stream, hello: Plain<Hello>, link: WorkerLink): Promise<RemoteSession> {
    const session = new RemoteSession(stream);
    return new Promise((resolve, reject) => {
      let isOpen = false;
      const fail = (cause: unknown): void => {
        const error = cause ? failureOf(cause) : notOwner();
        if (isOpen && !session.#isOver) link.close(error);
        reject(error);
        session.close();
      };
      stream.on("error", fail).on("end", fail);
      stream.on("data", (response: SubscribeResponse) => {
        isOpen ||= response.subscribed;
        if (isOpen) resolve(session);
        if (!link.send(response)) stream.pause();
        session.#acknowledge(response.acknowledgedCount);
      });
      stream.write({ hello });
    });
  }

  receive({ credits, heartbeats, sleeps, results }: Plain<SubscribeRequest>): Promise<void> {
    if (this.#isOver) return Promise.resolve();
    const sent = results.length > 0 ? results : [BARRIER];
    if (!this.stream.writableEnded) this.stream.write({ credits, heartbeats, sleeps, results: sent });
    return new Promise((done) => this.#uncommitted.push({ count: sent.length, done }));
  }

  drained(): void {
    this.stream.resume();
  }

  /** The owner answers a half-close by sending what it has started, and then ending the stream. */
  finish(): Promise<void> {
    if (this.#isOver) return Promise.resolve();
    this.#pulse.stop();
    this.stream.end();
    return new Promise((done) => this.#uncommitted.push({ count: Number.POSITIVE_INFINITY, done }));
  }

  close(): void {
    this.#isOver = true;
    this.#pulse.stop();
    this.stream.cancel();
    for (const { done } of this.#uncommitted.splice(0)) done();
  }

  #beat(): void {
    this.stream.write({});
    this.#pulse.reset(STREAM_HEARTBEAT_MS);
  }

  #acknowledge(count: number): void {
    for (let first = this.#uncommitted[0]; first && count > 0; first = this.#uncommitted[0]) {
      const taken = Math.min(count, first.count);
      count -= taken;
      first.count -= taken;
      if (first.count === 0) this.#uncommitted.shift()?.done();
    }
  }
}
