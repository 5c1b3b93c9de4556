import { steadyClock, type Timer } from "@belfry/clock";
import type { Client } from "@grpc/grpc-js";
import { Channel } from "./channel.js";
import type { Endpoint } from "./connection-options.js";

/** Half of the 100 streams that HAProxy allows on a connection, which is also the least that HTTP/2 advises. */
const MAX_CALLS_PER_CHANNEL = 50;
/** Room for the 10,000 waits that a partition takes. Any more calls are spread over these. */
const MAX_CHANNELS = 200;
/** Long enough that calls which follow one another share a connection. */
const IDLE_MS = 2000;

/** A call's place on a connection. */
export interface Seat {
  readonly client: Client;
  /** Call it once, when the call has ended. */
  leave(): void;
}

interface Member {
  readonly channel: Channel;
  callCount: number;
  idle: Timer | undefined;
}

/**
 * Connections for calls that stay open. Beyond a proxy's limit of streams on a connection, a call is held back
 * in silence until another ends, and grpc-js does not tell what that limit is.
 */
export class ChannelPool {
  readonly #endpoint: Endpoint;
  readonly #members: Member[] = [];

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  take(): Seat {
    const member = this.#choose();
    const client = member.channel.open();
    member.callCount++;
    member.idle?.stop();
    return {
      client,
      leave: () => {
        if (--member.callCount > 0) return;
        member.idle = steadyClock.after(IDLE_MS, () => member.channel.close(), { unref: true });
      },
    };
  }

  close(): void {
    for (const { channel, idle } of this.#members) {
      idle?.stop();
      channel.close();
    }
  }

  /** The first with room, so that the later ones fall idle. */
  #choose(): Member {
    const roomy = this.#members.find(({ callCount }) => callCount < MAX_CALLS_PER_CHANNEL);
    if (roomy) return roomy;
    if (this.#members.length >= MAX_CHANNELS)
      return this.#members.reduce((least, each) => (each.callCount < least.callCount ? each : least));
    const added = { channel: new Channel(this.#endpoint), callCount: 0, idle: undefined };
    this.#members.push(added);
    return added;
  }
}
