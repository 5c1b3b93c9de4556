import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerOptions,
  type ServerResponse,
} from "node:http";
import { createServer as createHttpsServer } from "node:https";
import type { TLSSocket } from "node:tls";
import { realClock } from "@belfry/clock";
import { BelfryError, Code } from "@belfry/protocol";
import type { Dispatcher } from "./dispatcher.js";
import { errorReply, type HttpReply, misdirected, textReply } from "./http-reply.js";
import { answerJson } from "./json-route.js";
import type { ListenOptions } from "./listen.js";
import { loadDashboard } from "./load-dashboard.js";
import { OpenCall } from "./open-call.js";
import { openPort, type Port } from "./port.js";
import { SiteGuard } from "./site-guard.js";
import { cancelled, deadlineExceeded, malformedRequest } from "./transport-errors.js";

/** These bound how long a request may take to arrive, not how long its answer may take. */
const SERVER_OPTIONS: ServerOptions = {
  headersTimeout: 10_000,
  requestTimeout: 60_000,
  connectionsCheckingInterval: 1000,
  // Longer than the 60 s of common load balancers, so that they never reuse a connection as we close it.
  keepAliveTimeout: 65_000,
};

type Answer = (request: IncomingMessage, call: OpenCall) => Promise<HttpReply>;

export async function openHttpPort(dispatcher: Dispatcher, options: ListenOptions): Promise<Port> {
  const { host, httpPort, log, allowedHosts = [] } = options;
  const dashboard = await loadDashboard(options.dashboardDirectory);
  // Probes have no client certificate, so a missing one is refused request by request.
  const server: Server =
    options.certificates?.serve((tls) =>
      createHttpsServer({ ...SERVER_OPTIONS, ...tls, rejectUnauthorized: false }),
    ) ?? createServer(SERVER_OPTIONS);
  const opened = await openPort(server, { protocol: "HTTP", host, port: httpPort, log });
  try {
    const answer = router(
      options,
      new SiteGuard({ address: opened.address, allowedHosts: [host, ...allowedHosts] }),
      dashboard,
    );
    server.on("request", async (request, response) => {
      const reply = await dispatchHttp(dispatcher, answer, request, response);
      send(response, reply, server.listening);
    });
  } catch (error) {
    await opened.close(0);
    throw error;
  }
  return opened;
}

function router(options: ListenOptions, guard: SiteGuard, dashboard: ReadonlyMap<string, HttpReply>): Answer {
  const routes = new Map(
    options.implementations.flatMap(({ routes }) => routes).map((route) => [route.path, route]),
  );
  const probes = new Map<string, () => Promise<HttpReply>>([
    ["/healthz", async () => textReply(200, "ok")],
    ["/readyz", async () => (options.isReady() ? textReply(200, "ready") : textReply(503, "not ready"))],
    ["/metrics", async () => ({ status: 200, ...(await options.metrics()) })],
  ]);

  return async (request, call) => {
    const probe = probes.get(call.path);
    guard.check({ host: request.headers.host, origin: request.headers.origin, isProbe: probe !== undefined });
    if (
      !probe &&
      options.certificates?.files.requiresClientCert &&
      !(request.socket as TLSSocket).authorized
    ) {
      throw new BelfryError({
        code: Code.UNAUTHENTICATED,
        reason: "CERTIFICATE_MISSING",
        message: "This server needs a client certificate from its authority.",
      });
    }
    const page = probe ?? dashboard.get(call.path);
    if (page) {
      if (request.method === "GET" || request.method === "HEAD")
        return typeof page === "function" ? page() : page;
      return misdirected(405, `${call.path} does not take ${request.method}. Use GET.`, {
        allow: "GET, HEAD",
      });
    }
    const route = routes.get(call.path);
    if (route) return answerJson(route, request, call, options.transcode);
    return misdirected(
      404,
      `There is nothing at ${call.path}. An RPC's path is like /belfry.v1.TimerService/GetTimer.`,
    );
  };
}

/** Passes a request through the dispatcher, and aborts it at its deadline or if its client goes away. */
async function dispatchHttp(
  dispatcher: Dispatcher,
  answer: Answer,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<HttpReply> {
  const header = (name: string): string | undefined => request.headersDistinct[name]?.[0];
  const timeoutMs = header("connect-timeout-ms");
  if (timeoutMs !== undefined && !/^\d{1,10}$/.test(timeoutMs)) {
    const problem = `Connect-Timeout-Ms: ${JSON.stringify(timeoutMs)} is not a whole number of at most 10 digits`;
    return errorReply(malformedRequest(problem));
  }

  const [path = "/"] = (request.url ?? "/").split("?", 1);
  const deadlineMs = timeoutMs === undefined ? undefined : realClock.now() + Number(timeoutMs);
  const call = new OpenCall(path, deadlineMs, header);
  const deadline =
    timeoutMs === undefined
      ? undefined
      : realClock.after(Number(timeoutMs), () => call.abort(deadlineExceeded()));
  const cancel = (): void => call.abort(cancelled());

  response.on("close", cancel);
  try {
    return await dispatcher.run(call, () => answer(request, call));
  } catch (error) {
    return errorReply(error as BelfryError);
  } finally {
    deadline?.stop();
    response.off("close", cancel);
  }
}

function send(response: ServerResponse, reply: HttpReply, keepAlive: boolean): void {
  response.writeHead(reply.status, {
    "content-type": reply.contentType,
    "content-length": Buffer.byteLength(reply.body),
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...(keepAlive ? {} : { connection: "close" }),
    ...reply.headers,
  });
  response.end(reply.body);
}
