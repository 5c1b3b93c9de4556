import { once } from "node:events";
import { type ClientHttp2Session, connect, createServer, type ServerHttp2Session } from "node:http2";
import type { AddressInfo } from "node:net";
import { Belfry, type BelfryOptions } from "@belfry/client";
import { steadyClock } from "@belfry/clock";
import { onTestFinished } from "vitest";

export interface Proxy {
  /** A client in the same namespace, through the proxy. */
  readonly client: Belfry;
  /** The name of each RPC that has passed. */
  readonly calls: string[];
  /** How many connections from clients are open. */
  readonly connectionCount: number;
  /** While set, nothing passes in that direction. */
  swallow: "requests" | "responses" | undefined;
  goaway(): void;
  /** Drops every connection, and stops swallowing. */
  cut(): void;
}

const ignore = (): void => {};

/** An HTTP/2 proxy on loopback, in front of a test's server, for the length of the test. */
export async function startProxy(
  target: Belfry,
  {
    idleMs = Infinity,
    maxStreams = 1000,
    ...options
  }: BelfryOptions & { idleMs?: number; maxStreams?: number } = {},
): Promise<Proxy> {
  const sessions = new Set<ServerHttp2Session>();
  const upstream: ClientHttp2Session = connect(`http://${target.address}`).on("error", ignore);
  const server = createServer({ settings: { maxConcurrentStreams: maxStreams } });
  server.on("session", (session) =>
    sessions.add(session.on("error", ignore).on("close", () => sessions.delete(session))),
  );
  server.on("stream", (down, headers) => {
    proxy.calls.push(String(headers[":path"]?.split("/").at(-1)));
    const up = upstream.request(headers).on("error", ignore);
    const idle = steadyClock.after(idleMs, () => down.destroy());
    let trailers = {};
    down.on("error", ignore).on("end", () => up.end());
    down.on("data", (chunk) => {
      idle.reset(idleMs);
      if (proxy.swallow !== "requests") up.write(chunk);
    });
    down.on("wantTrailers", () => down.sendTrailers(trailers));
    down.on("close", () => {
      idle.stop();
      up.destroy();
    });
    const passes = (): boolean => proxy.swallow !== "responses" && !down.destroyed;
    up.on("response", (response) => {
      const endStream = "grpc-status" in response;
      if (passes()) down.respond(response, { endStream, waitForTrailers: !endStream });
    });
    up.on("data", (chunk) => passes() && down.write(chunk));
    up.on("trailers", (received) => {
      trailers = received;
    });
    up.on("end", () => passes() && down.end());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const proxy: Proxy = {
    client: new Belfry({ address, namespace: target.namespace, ...options }),
    calls: [],
    get connectionCount() {
      return sessions.size;
    },
    swallow: undefined,
    goaway() {
      for (const session of sessions) if (!session.destroyed) session.goaway();
    },
    cut() {
      for (const session of sessions) session.destroy();
      proxy.swallow = undefined;
    },
  };
  onTestFinished(async () => {
    await proxy.client.close({ grace: 0 });
    proxy.cut();
    upstream.destroy();
    server.close();
  });
  return proxy;
}
