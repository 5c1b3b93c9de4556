import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";

/** A proxy on loopback that can lose, hold or cut the traffic that goes through it. */
export class TcpProxy {
  /** While set, each connection that has traffic goes deaf for good, as when its packets are dropped. */
  isSwallowing = false;
  /** The next request that holds this text arrives, and nothing more comes back on its connection. */
  swallowReplyTo: string | undefined;
  readonly #server = createServer({ noDelay: true }, (near) => this.#join(near));
  readonly #sockets = new Set<Socket>();
  /** What is to be passed on when a stall ends. */
  #held: (() => void)[] | undefined;
  #joinedCount = 0;
  #deafenedCount = 0;
  #trigger: ((request: Buffer) => void) | undefined;

  constructor(
    /** Changing it moves the address: the connections that are open stay where they are. */
    public targetPort: number,
    private readonly targetHost = "127.0.0.1",
  ) {}

  get port(): number {
    return this.#server.address().port;
  }

  async listen(): Promise<this> {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    return this;
  }

  /** Holds all traffic until `release`, and then delivers it even if its sender has given up. */
  stall(): void {
    this.#held ??= [];
  }

  /** Stalls from the first request that holds all these texts. */
  stallAt(...texts: string[]): Promise<void> {
    return new Promise((resolve) => {
      this.#trigger = (request) => texts.every((text) => request.includes(text)) && resolve(this.stall());
    });
  }

  release(): void {
    const held = this.#held ?? [];
    [this.#held, this.#trigger] = [undefined, undefined];
    for (const pass of held) pass();
  }

  /** The connections that are open go deaf for good, and new ones work. */
  deafenOpen(): void {
    this.#deafenedCount = this.#joinedCount;
  }

  dropAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  close(): void {
    this.#server.close();
    this.dropAll();
  }

  #join(near: Socket): void {
    const far = connect({ host: this.targetHost, port: this.targetPort, noDelay: true });
    const number = ++this.#joinedCount;
    let isDeaf = false;
    const pass = (act) => {
      isDeaf ||= this.isSwallowing || number <= this.#deafenedCount;
      if (!isDeaf && !this.#held?.push(act)) act();
    };
    near.on("data", (bytes) => {
      this.#trigger?.(bytes);
      pass(() => far.write(bytes));
      if (!this.swallowReplyTo || !bytes.includes(this.swallowReplyTo)) return;
      this.swallowReplyTo = undefined;
      isDeaf = true;
    });
    far.on("data", (bytes) => pass(() => near.write(bytes)));
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      this.#sockets.add(socket);
      socket
        .on("error", () => {})
        .on("close", () => {
          this.#sockets.delete(socket);
          pass(() => other.destroySoon());
        });
    }
  }
}
