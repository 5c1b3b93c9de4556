import type { Duration } from "@belfry/clock";
import * as wire from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { CallOptions, ListOptions } from "../transport/call-options.js";
import type { Connection } from "../transport/connection.js";
import { hasReason } from "../transport/has-reason.js";
import { type Listing, listing } from "../transport/listing.js";
import { newRequestId } from "../transport/request-id.js";
import { checkCount, checkId, checkOptions } from "../values/checks.js";
import { type Time, toRequiredDate, toTimeMessage } from "../values/parse-time.js";
import { toDurationMessage } from "../values/to-duration.js";
import { type SetAside, type SetAsideSelection, toRetryRequests, toSetAside } from "./set-aside.js";

/** A tenant, or one test, with its own clock, queues and timers. */
export interface Namespace {
  readonly name: string;
  readonly partitionCount: number;
  readonly virtualClock: boolean;
  readonly paused: boolean;
  /** In real time. */
  readonly createTime: Date;
}

export interface VirtualClockOptions {
  /** Where the clock starts, frozen. The default is the real time. */
  readonly startTime?: Time | undefined;
  /** The zone of a `startTime` that has no offset. */
  readonly timeZone?: string | undefined;
  /** The namespace is deleted after this much real time without use. The default is 24 hours. */
  readonly expireAfter?: Duration | undefined;
}

export interface CreateNamespaceOptions extends CallOptions {
  /** From 1, the default, to 64, and fixed for good. */
  readonly partitionCount?: number | undefined;
  /** The server must run with `--virtual-clocks`. */
  readonly virtualClock?: boolean | VirtualClockOptions | undefined;
}

export interface SetAsideOptions extends CallOptions {
  /** The default is this client's. */
  readonly namespace?: string | undefined;
}

const rpc = serviceDefinition(wire.NamespaceService);

/** Manages the server's namespaces, whichever one this client is in. */
export class Namespaces {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async create(name: string, options: CreateNamespaceOptions = {}): Promise<Namespace> {
    checkOptions(options, ["partitionCount", "virtualClock", "signal"], "namespace");
    const { virtualClock } = options;
    const request = {
      ...named(name),
      partitionCount: checkCount(options.partitionCount, "partitionCount"),
      virtualClock: virtualClock
        ? toVirtualClockMessage(virtualClock === true ? {} : virtualClock)
        : undefined,
      requestId: newRequestId(),
    };
    return toNamespace((await this.#connection.call(rpc.createNamespace, request, options)).namespace);
  }

  async get(name: string, options?: CallOptions): Promise<Namespace> {
    return toNamespace((await this.#connection.call(rpc.getNamespace, named(name), options)).namespace);
  }

  /** In order of name. */
  list(options: ListOptions = {}): Listing<Namespace> {
    const pageSize = checkCount(options.pageSize, "pageSize");
    return listing(
      (pageToken) => this.#connection.call(rpc.listNamespaces, { pageSize, pageToken }, options),
      (page) => page.namespaces.map(toNamespace),
    );
  }

  /** Stops everything that time sets off. Writes and results are still taken. */
  async pause(name: string, options?: CallOptions): Promise<Namespace> {
    return toNamespace((await this.#connection.call(rpc.pauseNamespace, named(name), options)).namespace);
  }

  async resume(name: string, options?: CallOptions): Promise<Namespace> {
    return toNamespace((await this.#connection.call(rpc.resumeNamespace, named(name), options)).namespace);
  }

  /** Deletes it with all its data, and says whether it was still there. */
  async delete(name: string, options?: CallOptions): Promise<boolean> {
    try {
      await this.#connection.wait(rpc.deleteNamespace, named(name), options);
      return true;
    } catch (error) {
      if (error instanceof wire.BelfryError && error.code === wire.Code.NOT_FOUND) return false;
      throw error;
    }
  }

  /** What the server has set aside in a namespace, in order of key. */
  listSetAside(options: SetAsideOptions & ListOptions = {}): Listing<SetAside> {
    checkOptions(options, ["namespace", "pageSize", "signal"], "listSetAside");
    const request = {
      ...named(options.namespace ?? this.#connection.namespace),
      pageSize: checkCount(options.pageSize, "pageSize"),
    };
    return listing(
      (pageToken) =>
        this.#connection
          .call(rpc.listSetAside, { ...request, pageToken }, options)
          .catch((error: unknown) => {
            // Release 1 has the partitions until then, and sets nothing aside.
            if (hasReason(error, "UPGRADE_UNDER_WAY")) return { items: [], nextPageToken: "" };
            throw error;
          }),
      (page) => page.items.map(toSetAside),
    );
  }

  /** Has the server try them again, and counts them. A key that is not set aside is not counted. */
  async retrySetAside(selection: SetAsideSelection, options: SetAsideOptions = {}): Promise<number> {
    checkOptions(options, ["namespace", "signal"], "retrySetAside");
    const name = named(options.namespace ?? this.#connection.namespace);
    let total = 0;
    for (const request of toRetryRequests(selection))
      total += (await this.#connection.call(rpc.retrySetAside, { ...request, ...name }, options)).count;
    return total;
  }
}

function named(name: string): { namespace: string } {
  return { namespace: checkId(name, "namespace") };
}

function toVirtualClockMessage(options: VirtualClockOptions): wire.Init<wire.VirtualClockOptions> {
  checkOptions(options, ["startTime", "timeZone", "expireAfter"], "virtualClock");
  return {
    startTime: toTimeMessage(options.startTime, "virtualClock.startTime", options.timeZone),
    expireAfter: toDurationMessage(options.expireAfter, "virtualClock.expireAfter"),
  };
}

function toNamespace(message: wire.Namespace | undefined): Namespace {
  if (!message) throw new TypeError("The server's answer has no namespace.");
  return {
    name: message.namespace,
    partitionCount: message.partitionCount,
    virtualClock: message.virtualClock !== undefined,
    paused: message.paused,
    createTime: toRequiredDate(message.createTime),
  };
}
