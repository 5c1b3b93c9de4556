import { steadyClock } from "@belfry/clock";
import { MAX_REQUEST_BYTES } from "@belfry/protocol";
import { type ChannelCredentials, Client, connectivityState, credentials } from "@grpc/grpc-js";
import { notOwner } from "./not-owner.js";

export interface PeerTls {
  /** The same object until the certificates change. */
  credentials(): ChannelCredentials;
  readonly serverName: string | undefined;
}

const CONNECT_MS = 250;
const CONNECT_POLL_MS = 5;
const INSECURE = credentials.createInsecure();
const CHANNEL_OPTIONS = {
  "grpc.max_receive_message_length": MAX_REQUEST_BYTES,
  "grpc.initial_reconnect_backoff_ms": 50,
  "grpc.max_reconnect_backoff_ms": 500,
  "grpc.keepalive_time_ms": 10_000,
  "grpc.keepalive_timeout_ms": 5000,
  "grpc.use_local_subchannel_pool": 1,
  "grpc.enable_retries": 0,
  "grpc.enable_channelz": 0,
  "grpc.enable_http_proxy": 0,
  "grpc.service_config_disable_resolution": 1,
};

/** One connection to another replica. It is made at first use, and made again with the certificates of that time. */
export class PeerChannel {
  #open: { readonly client: Client; readonly credentials: ChannelCredentials } | undefined;
  #connecting: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    private readonly address: string,
    private readonly tls: PeerTls | undefined,
  ) {}

  /** Waiting for the connection first tells a call that was never sent from one whose outcome is unknown. */
  async connected(): Promise<Client> {
    if (!this.#ready()) {
      this.#connecting ??= this.#waitUntilReady().finally(() => {
        this.#connecting = undefined;
      });
      await this.#connecting;
    }
    const client = this.#ready();
    if (!client) throw notOwner(new Error(`no connection to ${this.address}`));
    return client;
  }

  close(): void {
    this.#isClosed = true;
    this.#open?.client.close();
  }

  /** Not by `waitForReady`, which goes by the wall clock, and dials again after the channel is closed. */
  async #waitUntilReady(): Promise<void> {
    const endMs = steadyClock.now() + CONNECT_MS;
    while (!this.#isClosed && !this.#ready() && steadyClock.now() < endMs)
      await steadyClock.sleep(CONNECT_POLL_MS);
  }

  /** Starts connecting, if need be. */
  #ready(): Client | undefined {
    const client = this.#isClosed ? undefined : this.#client();
    return client?.getChannel().getConnectivityState(true) === connectivityState.READY ? client : undefined;
  }

  #client(): Client {
    const current = this.tls?.credentials() ?? INSECURE;
    const open = this.#open;
    if (
      open &&
      (open.credentials === current ||
        open.client.getChannel().getConnectivityState(false) === connectivityState.READY)
    )
      return open.client;
    open?.client.close();
    const name = this.tls?.serverName;
    const client = new Client(this.address, current, {
      ...CHANNEL_OPTIONS,
      ...(name && { "grpc.ssl_target_name_override": name }),
    });
    this.#open = { client, credentials: current };
    return client;
  }
}
