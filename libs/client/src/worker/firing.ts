import { inspect } from "node:util";
import type * as wire from "@belfry/protocol";
import { toRequiredDate } from "../values/parse-time.js";
import { decodeJson, decodeJsonOrBytes } from "../values/payload.js";
import { PermanentError } from "./handler-errors.js";
import { scrubError } from "./scrub-error.js";

/** One attempt at a firing, as a handler gets it. */
export interface Firing<Payload = unknown> {
  /** The same on every delivery of this firing: the handler's idempotency key. */
  readonly firingId: string;
  /** Empty for a step of a pipeline. */
  readonly timerId: string;
  readonly queue: string;
  /** From 1. */
  readonly attempt: number;
  /** The time of the occurrence, before jitter. */
  readonly scheduledTime: Date;
  /** The payload as JSON. If it is not JSON, reading this throws a `PermanentError`. */
  readonly payload: Payload;
  readonly payloadBytes: Uint8Array;
  readonly labels: Readonly<Record<string, string>>;
  readonly executionId: string;
  readonly pipelineId: string;
  /** How many occurrences were passed over since the timer's previous firing. */
  readonly missedCount: number;
  /** How many of its deliveries were lost, because their workers vanished. At 20 it is a dead letter. */
  readonly lostCount: number;
  /** From the last heartbeat of an earlier attempt: its JSON value, or its bytes if they are not JSON. */
  readonly progress: unknown;
  readonly progressBytes: Uint8Array;
  /** Why the previous attempt failed. */
  readonly lastError: string | undefined;
  /** For a step of a pipeline: the path of its node. */
  readonly nodePath: string | undefined;
}

const UNREAD = Symbol("unread");

/** Builds its Date and parses its JSON only for a handler that asks. */
export class LazyFiring implements Firing {
  readonly firingId: string;
  readonly timerId: string;
  readonly queue: string;
  readonly attempt: number;
  readonly payloadBytes: Uint8Array;
  readonly labels: Readonly<Record<string, string>>;
  readonly executionId: string;
  readonly pipelineId: string;
  readonly missedCount: number;
  readonly lostCount: number;
  readonly progressBytes: Uint8Array;
  readonly lastError: string | undefined;
  readonly nodePath: string | undefined;
  readonly #message: wire.Firing;
  #payload: unknown = UNREAD;

  constructor(message: wire.Firing) {
    this.#message = message;
    this.firingId = message.firingId;
    this.timerId = message.timerId;
    this.queue = message.queue;
    this.attempt = message.attempt;
    this.payloadBytes = message.payload;
    this.labels = message.labels;
    this.executionId = message.executionId;
    this.pipelineId = message.pipelineId;
    this.missedCount = message.missedCount;
    this.lostCount = message.lostCount;
    this.progressBytes = message.progress;
    this.lastError = message.lastError || undefined;
    this.nodePath = message.nodePath || undefined;
  }

  get scheduledTime(): Date {
    return toRequiredDate(this.#message.scheduledTime);
  }

  get payload(): unknown {
    try {
      if (this.#payload === UNREAD) this.#payload = decodeJson(this.payloadBytes);
      return this.#payload;
    } catch (cause) {
      const problem = `its ${this.payloadBytes.length} bytes are not JSON. Send JSON, or read firing.payloadBytes.`;
      throw new PermanentError(`payload: ${problem}`, { cause });
    }
  }

  get progress(): unknown {
    return decodeJsonOrBytes(this.progressBytes);
  }

  /** Replaces the payload with what the queue's `parse` makes of it. */
  parsePayload(parse: (json: unknown) => unknown): void {
    const json = this.payload;
    try {
      this.#payload = parse(json);
    } catch (cause) {
      throw new PermanentError(`payload: the queue's parse function refused it. ${scrubError(cause)}`, {
        cause,
      });
    }
  }

  /** For logs, which would otherwise show the bytes and miss the getters. */
  toJSON(): object {
    const { payloadBytes, progressBytes: _, ...fields } = this;
    return {
      ...fields,
      scheduledTime: this.scheduledTime,
      payload: decodeJsonOrBytes(payloadBytes),
      progress: this.progress,
    };
  }

  [inspect.custom](): object {
    return this.toJSON();
  }
}
