import { type Client, connectivityState } from "@grpc/grpc-js";
import type { Endpoint } from "./connection-options.js";

/** One connection to the server, made at its first use. */
export class Channel {
  readonly #endpoint: Endpoint;
  #client: Client | undefined;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  /** One that cannot connect is made anew, since its certificates may have been renewed. */
  open(): Client {
    if (
      this.#endpoint.readsFiles &&
      this.#client?.getChannel().getConnectivityState(false) === connectivityState.TRANSIENT_FAILURE
    ) {
      this.close();
    }
    this.#client ??= this.#endpoint.openChannel();
    return this.#client;
  }

  close(): void {
    this.#client?.close();
    this.#client = undefined;
  }
}
