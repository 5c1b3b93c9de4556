import { steadyClock } from "@belfry/clock";
import { type Execution, type Key, SUBJECTS, type Timer, timerNotFound } from "@belfry/engine";
import {
  BelfryError,
  type Event,
  type EventFilter,
  type EventService,
  type Init,
  MAX_PAGE_SIZE,
  type Plain,
  STREAM_HEARTBEAT_MS,
} from "@belfry/protocol";
import {
  type Database,
  LogReader,
  loadSubjects,
  type NamespaceInfo,
  type PartitionInfo,
} from "@belfry/store";
import { namespaceNotFound } from "../cluster/namespaces.js";
import type { PartitionHost } from "../cluster/partition-host.js";
import type { Sync } from "../routing/listing.js";
import type { Locator } from "../routing/locator.js";
import { firingPrefixOf, partitionOfId, partitionOfMadeId } from "../routing/partition-of.js";
import type { Call, Handlers } from "../transport/handlers.js";
import { EventMerger } from "./event-merger.js";
import { type Cursor, EventReader, readCursor } from "./event-reader.js";
import { fromPostgres } from "./from-postgres.js";
import { readPageSize, splitToken } from "./read/read-page.js";
import { readOptionalId } from "./read/read-text.js";

/** A list whose filter matches little gives a short page after this many pieces of the log. */
const MAX_READS_A_PAGE = 20;
/** How often a watch looks at logs that other replicas write. */
const POLL_MS = 100;
/** About how much of its logs one caller holds at a time. */
const READ_BYTES = 1024 * 1024;

type Filter = Plain<EventFilter>;

interface History {
  readonly index: number;
  readonly positions: readonly number[];
}

export interface EventSources {
  readonly database: Database;
  readonly host: PartitionHost;
  readonly locator: Locator;
  readonly sync: Sync;
}

/** Any replica reads any log: it needs no lease. */
export function eventHandlers({
  database,
  host,
  locator,
  sync,
}: EventSources): Handlers<typeof EventService> {
  async function open(
    namespace: NamespaceInfo,
    filter: Filter,
    [field, token]: [string, string],
    fromStart: boolean,
    history?: History,
  ): Promise<EventMerger> {
    const tokens = splitToken(field, token, namespace.partitionCount);
    const readers = namespace.partitions.map(async (info) => {
      const log = new LogReader(database.reads, info.id, READ_BYTES / Math.min(16, namespace.partitionCount));
      const startOf = ({ first, last }: { first: number; last: number }): Cursor => [
        fromStart ? first : last + 1,
        0,
      ];
      const cursor = token
        ? readCursor(field, tokens[info.index] ?? "")
        : startOf(await fromPostgres(log.range()));
      const source = { namespace: namespace.name, index: info.index, firingPrefix: firingPrefixOf(info) };
      return new EventReader(
        log,
        source,
        filter,
        cursor,
        history && (history.index === info.index ? history.positions : []),
      );
    });
    return new EventMerger(await Promise.all(readers));
  }

  /** The only commits that can hold a match, where a subject's own record says so. */
  async function historyOf(
    namespace: NamespaceInfo,
    { timerId, executionId }: Filter,
    call: Call,
  ): Promise<History | undefined> {
    if (!timerId && !executionId) return undefined;
    const key: Key<"timer" | "execution"> = timerId
      ? { kind: "timer", id: timerId }
      : { kind: "execution", id: executionId };
    const index = timerId ? partitionOfId(namespace, timerId) : partitionOfMadeId(namespace, executionId);
    const { horizon = 0 } = await sync(namespace, index, {}, call);
    const [entry] = await fromPostgres(
      loadSubjects(database.reads, (namespace.partitions[index] as PartitionInfo).id, [key]),
    );
    if (timerId) {
      const timer = entry?.record as Timer | undefined;
      if (!timer || SUBJECTS.timer.expiryOf(timer) <= horizon) throw new BelfryError(timerNotFound(timerId));
      return { index, positions: timer.provenance?.positions ?? [] };
    }
    const execution = entry?.record as Execution | undefined;
    const positions = execution?.provenance?.positions;
    // A record keeps only its latest positions. For a longer history the log is searched.
    return positions && positions[0] === execution.firstPosition ? { index, positions } : undefined;
  }

  /** The owner of a namespace's only partition hears of each commit. Any other looks now and then. */
  async function awaitMore(
    { partitions }: NamespaceInfo,
    merger: EventMerger,
    quietMs: number,
    call: Call,
  ): Promise<void> {
    const partition = partitions.length === 1 ? host.find(partitions[0]?.id ?? 0)?.partition : undefined;
    if (!partition) return steadyClock.sleep(POLL_MS, { signal: call.signal });
    const quiet = steadyClock.deadline(quietMs, { parent: call.signal });
    await partition
      .until(() => partition.position >= merger.firstPosition, quiet)
      .catch(() => call.signal.throwIfAborted());
    quiet.stop();
  }

  return {
    async listEvents(request, call) {
      const [filter, maxCount] = [readFilter(request.filter), readPageSize(request.pageSize)];
      const namespace = await locator.fresh(request.namespace);
      const merger = await open(
        namespace,
        filter,
        ["page_token", request.pageToken],
        true,
        await historyOf(namespace, filter, call),
      );
      let events: Init<Event>[] = [];
      for (let reads = 0; events.length === 0 && !merger.isAtEnd && reads < MAX_READS_A_PAGE; reads++)
        events = await merger.next(maxCount);
      const { cursor } = merger;
      if (!merger.isAtEnd) await merger.next(0);
      return { events, nextPageToken: merger.isAtEnd ? "" : cursor };
    },

    async *watchEvents(request, call) {
      const namespace = await locator.fresh(request.namespace);
      const merger = await open(
        namespace,
        readFilter(request.filter),
        ["after_cursor", request.afterCursor],
        request.fromStart,
      );
      for (
        let sentMs = Number.NEGATIVE_INFINITY, events: Init<Event>[] = [];
        ;
        events = await merger.next(MAX_PAGE_SIZE)
      ) {
        if (events.length > 0 || steadyClock.since(sentMs) >= STREAM_HEARTBEAT_MS) {
          if (events.length === 0 && (await locator.fresh(namespace.name)).id !== namespace.id)
            throw namespaceNotFound(namespace.name);
          yield { events, cursor: merger.cursor };
          sentMs = steadyClock.now();
        }
        if (merger.isAtEnd) await awaitMore(namespace, merger, sentMs + STREAM_HEARTBEAT_MS, call);
      }
    },
  };
}

function readFilter(filter: Filter | undefined): Filter {
  return {
    timerId: readOptionalId("filter.timer_id", filter?.timerId ?? ""),
    queue: readOptionalId("filter.queue", filter?.queue ?? ""),
    executionId: readOptionalId("filter.execution_id", filter?.executionId ?? ""),
    types: [...new Set(filter?.types)],
  };
}
