import { steadyClock } from "@belfry/clock";
import { type Hello, type Plain, ReplicaService, WorkerService } from "@belfry/protocol";
import { serviceDefinition } from "@belfry/protocol/grpc";
import type { NamespaceInfo } from "@belfry/store";
import { FanOutSession, type Leg } from "../delivery/fan-out-session.js";
import { RemoteSession } from "../delivery/remote-session.js";
import { type Session, serveWorker } from "../delivery/serve-worker.js";
import type { WorkerLink } from "../delivery/subscriber.js";
import { WorkerSession } from "../delivery/worker-session.js";
import { asker } from "../routing/route.js";
import { type Call, type Handlers, withSignal } from "../transport/handlers.js";
import { REPLICA_HANDLERS } from "./replica-handlers.js";
import type { ServiceOptions } from "./services.js";

const { subscribe } = serviceDefinition(WorkerService);

export function workerHandlers({
  host,
  locator,
  workerStreams,
}: ServiceOptions): Handlers<typeof WorkerService> {
  const waitForWork = asker(locator, ReplicaService, "waitForWork", REPLICA_HANDLERS);
  const findAttempts = asker(locator, ReplicaService, "findAttempts", REPLICA_HANDLERS);

  function legTo(namespace: NamespaceInfo, index: number, call: Call): Leg {
    return {
      open: (hello, link, signal) =>
        locator.visit<Session>(namespace, index, withSignal(call, signal), {
          here: async ({ partition }) => new WorkerSession(partition, hello, link),
          there: async (peer, partitionId) =>
            RemoteSession.open(await peer.stream(subscribe, partitionId, call), hello, link),
          isRepeatable: true,
        }),
      takesManyQueues: () => host.hasFormat,
      async hasWork([queue = "", ...moreQueues], signal) {
        const { queues } = await waitForWork(
          namespace,
          index,
          { queue, moreQueues },
          withSignal(call, signal),
        );
        return queues?.length ? queues : [queue];
      },
      queuesOf: async (tokens, signal) =>
        (await findAttempts(namespace, index, { tokens }, withSignal(call, signal))).queues ?? [],
    };
  }

  async function open(
    hello: Plain<Hello>,
    link: WorkerLink,
    call: Call,
    ended: Promise<void>,
  ): Promise<Session> {
    const forwarded = locator.forwarded(call);
    if (forwarded) return new WorkerSession((await forwarded).partition, hello, link);
    workerStreams.add(link, ended);
    const namespace = await locator.fresh(hello.namespace);
    const [first, second] = namespace.partitions;
    // If it fails to open, the fan-out's leg will wait for it.
    const only = first && !second ? await host.open(namespace, first).catch(() => undefined) : undefined;
    if (only) return new WorkerSession(only.partition, hello, link);

    return new FanOutSession(
      namespace,
      hello,
      link,
      namespace.partitions.map(({ index }) => legTo(namespace, index, call)),
    );
  }
  return {
    subscribe(stream, call) {
      const ended: Promise<void> = serveWorker(
        stream,
        (hello, link) => open(hello, link, call, ended),
        steadyClock,
      );
      return ended;
    },
  };
}
