import { setPartitionPaused, settingsOf } from "@belfry/engine";
import {
  BelfryError,
  Code,
  type CreateNamespaceRequest,
  type Init,
  MAX_PARTITIONS,
  type Namespace,
  NamespaceService,
  type Plain,
  ReplicaService,
  toDuration,
  toTimestamp,
} from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { NamespaceInfo, NewNamespace } from "@belfry/store";
import { namespaceNotFound } from "../cluster/namespaces.js";
import type { Hosted } from "../cluster/partition-host.js";
import { asker, type PartitionHandlers, type Partitions, route, toFirst } from "../routing/route.js";
import type { Handlers } from "../transport/handlers.js";
import { virtualClocksAreOff } from "./clock-handlers.js";
import { fromPostgres } from "./from-postgres.js";
import { invalid, overLimit } from "./read/invalid.js";
import { nameToken, readNamePage } from "./read/read-page.js";
import { readId, readNamespaceName, readOptionalId } from "./read/read-text.js";
import { readDuration, readTime } from "./read/read-time.js";
import type { ServiceOptions } from "./services.js";
import { SET_ASIDE_HANDLERS, SET_ASIDE_SPREADS } from "./set-aside-handlers.js";

const { closePartition } = serviceDefinition(ReplicaService);

const DEFAULT_EXPIRE_AFTER_MS = 24 * 3_600_000;

type PartitionCalls = `${"get" | "pause" | "resume"}Namespace`;

async function setPaused(
  { partition, namespace }: Hosted,
  paused: boolean,
): Promise<{ namespace: Init<Namespace> }> {
  await partition.decide((state) => setPartitionPaused(state, paused));
  await partition.flush();
  return { namespace: showNamespace(namespace, paused) };
}

const ON_PARTITION: PartitionHandlers<typeof NamespaceService, PartitionCalls> = {
  getNamespace: async ({ partition, namespace }) => ({
    namespace: showNamespace(namespace, (await partition.read(settingsOf)).paused),
  }),
  pauseNamespace: (hosted) => setPaused(hosted, true),
  resumeNamespace: (hosted) => setPaused(hosted, false),
};

async function toAll<Request, Response>(
  request: Request,
  { askAll }: Partitions<Request, Response>,
): Promise<Response> {
  return (await askAll(request))[0] as Response;
}

export function namespaceHandlers({
  host,
  locator,
  namespaces,
  virtualClocks: allowsVirtual,
}: ServiceOptions): Handlers<typeof NamespaceService> {
  const { catalog } = namespaces;
  const describe = asker(locator, NamespaceService, "getNamespace", ON_PARTITION);

  return {
    ...route(locator, NamespaceService, ON_PARTITION, {
      getNamespace: toFirst,
      pauseNamespace: toAll,
      resumeNamespace: toAll,
    }),

    ...route(locator, NamespaceService, SET_ASIDE_HANDLERS, SET_ASIDE_SPREADS),

    async createNamespace(request, call) {
      if (request.virtualClock && !allowsVirtual) throw virtualClocksAreOff();
      const wanted = readNewNamespace(request, host.realNow());
      const namespace = await fromPostgres(catalog.create(wanted));
      if (!namespace) {
        const message = `namespace: ${JSON.stringify(wanted.name)} exists already. Use another name, or delete it first.`;
        throw new BelfryError({ code: Code.ALREADY_EXISTS, reason: "NAMESPACE_EXISTS", message });
      }
      namespaces.remember(namespace);
      return describe(namespace, 0, {}, call);
    },

    async listNamespaces(request) {
      const { afterName, maxCount } = readNamePage(request);
      const found = await fromPostgres(catalog.list(afterName, maxCount + 1));
      const page = found.slice(0, maxCount);
      // From the projection, which a pause flushes: a call to a virtual namespace would keep it from expiring.
      const paused = await fromPostgres(catalog.findPaused(page));
      return {
        namespaces: page.map((namespace) => showNamespace(namespace, paused.has(namespace.id))),
        nextPageToken: found.length > maxCount ? nameToken(page.at(-1)?.name ?? "") : "",
      };
    },

    async deleteNamespace(request, call) {
      const name = readNamespaceName(request.namespace);
      if (name === "default")
        throw invalid("namespace", '"default" always exists. To empty it, cancel its timers.');
      const namespace = await fromPostgres(catalog.find(name));
      if (!namespace) throw namespaceNotFound(name);
      const elsewhere = await fromPostgres(locator.elsewhere(namespace));
      await fromPostgres(host.delete(namespace));
      // The other owners can no longer write, but would answer reads until they noticed. One that misses this soon does.
      await Promise.allSettled(
        elsewhere.map(({ peer, partitionId }) => peer.call(closePartition, partitionId, {}, call)),
      );
      return {};
    },
  };
}

function readNewNamespace(
  { namespace, partitionCount, virtualClock, requestId }: Plain<CreateNamespaceRequest>,
  nowMs: number,
): NewNamespace {
  if (partitionCount > MAX_PARTITIONS)
    throw overLimit("partition_count", `${partitionCount}`, MAX_PARTITIONS, "Use several namespaces.");
  if (partitionCount > 1 && virtualClock)
    throw invalid("partition_count", "must be 1 with a virtual clock, whose time is in one log.");
  const { startTime, expireAfter } = virtualClock ?? {};
  const startMs = startTime ? readTime("virtual_clock.start_time", startTime) : nowMs;
  const expireAfterMs = expireAfter
    ? readDuration("virtual_clock.expire_after", expireAfter, 1000)
    : DEFAULT_EXPIRE_AFTER_MS;
  return {
    name: readNamespaceName(readId("namespace", namespace)),
    partitionCount: partitionCount || 1,
    virtual: virtualClock ? { startMs, expireAfterMs } : null,
    requestId: readOptionalId("request_id", requestId),
  };
}

function showNamespace(
  { name, partitionCount, virtual, createdMs }: NamespaceInfo,
  paused: boolean,
): Init<Namespace> {
  const virtualClock = virtual
    ? { startTime: toTimestamp(virtual.startMs), expireAfter: toDuration(virtual.expireAfterMs) }
    : undefined;
  return { namespace: name, partitionCount, virtualClock, paused, createTime: toTimestamp(createdMs) };
}
