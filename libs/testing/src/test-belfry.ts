import { randomUUID } from "node:crypto";
import {
  Belfry,
  type BelfryOptions,
  type QueueRef,
  type StopOptions,
  type Time,
  type WorkerOptions,
} from "@belfry/client";
import { type MockHandler, mockHandler } from "./mock-handler.js";
import { sharedAddress } from "./shared-address.js";

/** Fixed, so that a test has the same dates on every run. */
const DEFAULT_START_TIME = "2030-01-01T00:00:00Z";
/** When the server removes the namespace of a test that crashed. Long enough for a stop in a debugger. */
const EXPIRE_AFTER = "1h";

export interface TestBelfryOptions extends Omit<BelfryOptions, "address" | "namespace"> {
  /** A server that allows virtual clocks. The default is `BELFRY_TEST_ADDRESS`, then an embedded server. */
  readonly address?: string | undefined;
  /** Where the clock starts, frozen. The default is 2030-01-01T00:00:00Z. */
  readonly startTime?: Time | undefined;
  /** The zone of a `startTime` that has no offset. */
  readonly timeZone?: string | undefined;
  /** False gives the namespace the real clock. */
  readonly virtualClock?: boolean | undefined;
}

/** A client whose namespace belongs to one test. */
export class TestBelfry extends Belfry {
  readonly #options: BelfryOptions;
  #closed: Promise<void> | undefined;

  constructor(options: BelfryOptions = {}) {
    super(options);
    this.#options = options;
  }

  /** Subscribes a mock handler, which succeeds until it is scripted otherwise. */
  async record<Payload = unknown, Result = unknown>(
    queue: QueueRef<Payload, Result>,
    options?: WorkerOptions,
  ): Promise<MockHandler<Payload, Result>> {
    const handler = mockHandler<Payload, Result>();
    await this.work(queue, handler, options).ready;
    return handler;
  }

  /** Deletes the namespace too. There is no grace by default: a handler asleep on a frozen clock would use it all. */
  override close(options: StopOptions = { grace: 0 }): Promise<void> {
    this.#closed ??= super.close(options).then(() => this.#deleteNamespace());
    return this.#closed;
  }

  async #deleteNamespace(): Promise<void> {
    const admin = new Belfry(this.#options);
    await admin.namespaces.delete(this.namespace).finally(() => admin.close());
  }
}

/** Gives a test a namespace, a virtual clock and a client of its own. Close it when the test ends. */
export async function createTestBelfry(options: TestBelfryOptions = {}): Promise<TestBelfry> {
  const { address, startTime = DEFAULT_START_TIME, timeZone, virtualClock = true, ...client } = options;
  const belfry = new TestBelfry({
    // The server that the kit starts has no TLS, whatever the developer's variables say.
    ...(address === undefined && !process.env.BELFRY_TEST_ADDRESS && { tls: false }),
    ...client,
    address: address ?? (await sharedAddress()),
    namespace: `test-${randomUUID()}`,
  });
  try {
    await belfry.namespaces.create(belfry.namespace, {
      virtualClock: virtualClock && { startTime, timeZone, expireAfter: EXPIRE_AFTER },
    });
  } catch (error) {
    await Belfry.prototype.close.call(belfry);
    throw error;
  }
  return belfry;
}
