import { once } from "node:events";
import { BelfryError, Code } from "@belfry/protocol";
import { errorOf } from "@belfry/protocol/grpc";
import { expect, test } from "vitest";
import { endOf, subscribe, type ToyServer, toyServer, watchEvents } from "./toy-server.fixture.js";

const SILENT = { code: Code.DEADLINE_EXCEEDED, reason: "WORKER_SILENT", message: "No heartbeat." };
const LARGE = "x".repeat(100_000);

function watch({ client }: ToyServer): ReturnType<ToyServer["client"]["makeServerStreamRequest"]> {
  return client.makeServerStreamRequest(
    watchEvents.path,
    watchEvents.requestSerialize,
    watchEvents.responseDeserialize,
    {},
  );
}

test("a server stream sends its messages in order, then its error", async () => {
  const server = await toyServer({
    async *watchEvents() {
      yield { cursor: "1" };
      yield { cursor: "2" };
      throw new BelfryError(SILENT);
    },
  });
  const cursors: string[] = [];
  const stream = watch(server).on("data", ({ cursor }) => cursors.push(cursor));

  expect(await endOf(stream)).toMatchObject(SILENT);
  expect(cursors).toEqual(["1", "2"]);
});

test("a server stream stays only a little ahead of its reader, and is closed when the reader cancels", async () => {
  let produced = 0;
  let closed = false;
  const server = await toyServer({
    async *watchEvents() {
      try {
        for (; produced < 2000; produced++) yield { cursor: LARGE };
      } finally {
        closed = true;
      }
    },
  });
  const stream = watch(server).on("error", () => {});
  const reader = stream[Symbol.asyncIterator]();

  for (let read = 0; read < 100; read++) await reader.next();
  expect(produced).toBeLessThan(150);

  stream.cancel();
  await expect.poll(() => closed).toBe(true);
  expect(produced).toBeLessThan(200);
});

test("a two-way handler can still write after the client has sent its last", async () => {
  const server = await toyServer({
    subscribe: async ({ requests, write }) => {
      let acknowledgedCount = 0;
      for await (const _ of requests) acknowledgedCount++;
      write({ acknowledgedCount });
    },
  });
  const stream = server.subscribe();
  const ended = once(stream, "status");
  for (let sent = 0; sent < 50; sent++) stream.write({});
  stream.end();

  expect(await stream.toArray()).toMatchObject([{ acknowledgedCount: 50 }]);
  expect(await ended).toMatchObject([{ code: 0 }]);
});

test("a rejection ends a stream whose client is still sending, and ends the handler's reading", async () => {
  let reading: Promise<void> | undefined;
  const server = await toyServer({
    subscribe: ({ requests }) =>
      new Promise((_, reject) => {
        reading = (async () => {
          for await (const _ of requests) reject(new BelfryError(SILENT));
        })();
      }),
  });
  const stream = server.subscribe();
  for (let sent = 0; sent < 100; sent++) stream.write({ hello: { workerName: LARGE } });

  expect(await endOf(stream)).toMatchObject(SILENT);
  await expect(reading).resolves.toBeUndefined();
});

test("a writer is held back by bytes, and told when to go on", async () => {
  const accepted: boolean[] = [];
  const server = await toyServer({
    subscribe: async ({ write, onDrain }) => {
      for (let sent = 0; sent < 3; sent++) accepted.push(write({ wokenTokens: [LARGE] }));
      await new Promise<void>(onDrain);
      accepted.push(write({ move: true }));
    },
  });

  expect(await server.subscribe().toArray()).toHaveLength(4);
  expect(accepted).toEqual([true, true, false, true]);
});

test("a client that had stopped reading finds the status behind its messages", async () => {
  let rejected = false;
  const server = await toyServer({
    subscribe: async ({ write }) => {
      for (let sent = 0; sent < 40; sent++) write({ wokenTokens: [LARGE] });
      rejected = true;
      throw new BelfryError(SILENT);
    },
  });
  const stream = server.subscribe();
  // The status can overtake the poll, and an error that nothing listens for ends the process.
  const ended = once(stream, "error");
  await expect.poll(() => rejected).toBe(true);
  stream.resume();

  expect(errorOf((await ended)[0])).toMatchObject(SILENT);
});

test("a cancel reaches a two-way handler, and later writes are dropped", async () => {
  const seen: unknown[] = [];
  const server = await toyServer({
    subscribe: async ({ requests, write }, { signal }) => {
      try {
        for await (const _ of requests) write({ subscribed: true });
        // A grpc-js client ends its half of the stream just before it cancels.
        if (!signal.aborted) await once(signal, "abort");
        signal.throwIfAborted();
      } catch (error) {
        seen.push(error, write({}));
      }
    },
  });
  const stream = server.subscribe().on("error", () => {});
  stream.write({});
  await once(stream, "data");
  stream.cancel();

  await expect.poll(() => seen).toMatchObject([{ code: Code.CANCELLED }, false]);
});

test("an undecodable message ends the stream, even if the handler swallows the error", async () => {
  const server = await toyServer({
    subscribe: async ({ requests }) => {
      await requests[Symbol.asyncIterator]()
        .next()
        .catch(() => {});
    },
  });
  const stream = server.client.makeBidiStreamRequest(
    subscribe.path,
    (bytes: Buffer) => bytes,
    subscribe.responseDeserialize,
  );
  stream.write(Buffer.from([0xff]));

  expect(await endOf(stream)).toMatchObject({ code: Code.INVALID_ARGUMENT, reason: "MALFORMED_REQUEST" });
});
