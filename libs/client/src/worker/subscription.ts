import { steadyClock, type Timer } from "@belfry/clock";
import {
  type BelfryError,
  type Init,
  STREAM_HEARTBEAT_MS,
  STREAM_SILENCE_MS,
  type SubscribeRequest,
  type SubscribeResponse,
  WorkerService,
} from "@belfry/protocol";
import { errorOf, serviceDefinition } from "@belfry/protocol/grpc";
import { type Client, type ClientDuplexStream, connectivityState } from "@grpc/grpc-js";
import type { Endpoint } from "../transport/connection-options.js";
import { streamBroken } from "../transport/stream-broken.js";

const TICK_MS = STREAM_HEARTBEAT_MS / 2;
/** How long a stream that is being left may still deliver what the server has sent. */
const LEAVE_MS = 1000;

const { subscribe } = serviceDefinition(WorkerService);

export interface SubscriptionListener {
  onResponse(response: SubscribeResponse): void;
  /** Nothing more may be written. Responses can still come. */
  onLeaving(): void;
}

/** One Subscribe stream, on a connection of its own. It keeps the stream alive and notices when it is not. */
export class Subscription {
  /** Resolves with why it broke, or with nothing if it was left on purpose. */
  readonly ended: Promise<BelfryError | undefined>;
  readonly #listener: SubscriptionListener;
  readonly #client: Client;
  readonly #call: ClientDuplexStream<Init<SubscribeRequest>, SubscribeResponse>;
  readonly #ticker: Timer;
  #resolveEnded: (error: BelfryError | undefined) => void = () => {};
  #state: "open" | "leaving" | "ended" = "open";
  #leaveTimer: Timer | undefined;
  /** Counted in ticks, so that a handler which blocks the event loop does not pass for a silent server. */
  #patienceMs: number;

  constructor(endpoint: Endpoint, connectTimeoutMs: number, listener: SubscriptionListener) {
    this.ended = new Promise((resolve) => {
      this.#resolveEnded = resolve;
    });
    this.#listener = listener;
    this.#patienceMs = connectTimeoutMs;
    this.#client = endpoint.openChannel();
    this.#call = this.#client.makeBidiStreamRequest(
      subscribe.path,
      subscribe.requestSerialize,
      subscribe.responseDeserialize,
      endpoint.headers(),
    );
    this.#call.on("data", (response: SubscribeResponse) => this.#receive(response));
    this.#call.on("error", (error) => this.#end(errorOf(error)));
    // An error comes in the same turn as the end of the data, and says more.
    this.#call.on("end", () => steadyClock.after(0, () => this.#end(streamBroken())));
    this.#ticker = steadyClock.after(TICK_MS, () => this.#tick());
  }

  write(message: Init<SubscribeRequest>): void {
    if (this.#state === "open") this.#call.write(message);
  }

  /** Half-closes and reads on, because a firing dropped on its way here would wait out the reclaim time. */
  leave(): void {
    if (this.#state !== "open") return;
    this.#state = "leaving";
    this.#listener.onLeaving();
    this.#call.end();
    this.#leaveTimer = steadyClock.after(LEAVE_MS, () => this.cancel());
  }

  cancel(): void {
    this.#end(undefined);
  }

  #receive(response: SubscribeResponse): void {
    if (this.#state === "ended") return;
    this.#patienceMs = STREAM_SILENCE_MS;
    this.#listener.onResponse(response);
    if (response.move) this.leave();
    else if (response.subscribed) this.#leaveOnGoaway();
  }

  /** After a GOAWAY the stream lives on for a while, and grpc-js shows it only in the channel's state. */
  #leaveOnGoaway(): void {
    if (this.#state !== "open") return;
    const channel = this.#client.getChannel();
    // A connection that dropped changes the state too. Its error comes first, by this delay.
    const leave = (): void => void steadyClock.after(0, () => this.leave());
    if (channel.getConnectivityState(false) !== connectivityState.READY) leave();
    else channel.watchConnectivityState(connectivityState.READY, Infinity, leave);
  }

  #tick(): void {
    this.#patienceMs -= TICK_MS;
    if (this.#patienceMs <= 0) {
      this.#end(streamBroken("The server fell silent."));
      return;
    }
    this.write({});
    this.#ticker.reset(TICK_MS);
  }

  #end(error: BelfryError | undefined): void {
    if (this.#state === "ended") return;
    const wasOpen = this.#state === "open";
    this.#state = "ended";
    if (wasOpen) this.#listener.onLeaving();
    this.#ticker.stop();
    this.#leaveTimer?.stop();
    this.#call.cancel();
    this.#client.close();
    this.#resolveEnded(wasOpen ? error : undefined);
  }
}
