import type { Readable, Writable } from "node:stream";
import { type BelfryError, codec } from "@belfry/protocol";
import { statusOf } from "@belfry/protocol/grpc";
import type { DescMessage, Message } from "@bufbuild/protobuf";
import type {
  Server,
  ServerDuplexStream,
  ServerUnaryCall,
  ServerWritableStream,
  sendUnaryData,
} from "@grpc/grpc-js";
import { decodeRequest } from "./decode-request.js";
import type { Dispatcher } from "./dispatcher.js";
import { dispatchGrpc, type GrpcCall } from "./grpc-call.js";
import { GrpcOutbox } from "./grpc-outbox.js";
import type { Route } from "./handlers.js";
import { holdAnswer, inTurn } from "./large-answers.js";
import type { OpenCall } from "./open-call.js";
import { malformedRequest } from "./transport-errors.js";

type RouteOf<Kind> = Extract<Route, { kind: Kind }>;

/**
 * Serves one RPC. grpc-js is given bytes both ways, because it would answer a failure to decode with INTERNAL,
 * and a failure to encode without a line in the log.
 */
export function addGrpcRoute(server: Server, dispatcher: Dispatcher, route: Route): void {
  const asIs = (bytes: Buffer): Buffer => bytes;
  switch (route.kind) {
    case "unary":
      server.register(route.path, serveUnary(dispatcher, route), asIs, asIs, "unary");
      break;
    case "server_streaming":
      server.register(route.path, serveStream(dispatcher, route), asIs, asIs, "serverStream");
      break;
    case "bidi_streaming":
      server.register(route.path, serveDuplex(dispatcher, route), asIs, asIs, "bidi");
      break;
  }
}

function serveUnary(
  dispatcher: Dispatcher,
  route: RouteOf<"unary">,
): (source: ServerUnaryCall<Buffer, Buffer>, respond: sendUnaryData<Buffer>) => void {
  const { encode } = codec(route.method.output);
  return (source, respond) => {
    dispatchGrpc(dispatcher, source, async (call) => {
      const request = await decodeUnary(route, source.request);
      if (call.abortReason) throw call.abortReason;
      const response = await route.handler(request, call);
      return inTurn(request, () => {
        if (call.abortReason) throw call.abortReason;
        const bytes = encode(response);
        holdAnswer(bytes.length, () => source.getPeer(), source);
        return bytes;
      });
    }).then(
      (response) => respond(null, response),
      (error: BelfryError) => respond(statusOf(error)),
    );
  };
}

function serveStream(
  dispatcher: Dispatcher,
  route: RouteOf<"server_streaming">,
): (stream: ServerWritableStream<Buffer, Buffer>) => void {
  const { encode } = codec(route.method.output);
  return (stream) =>
    runStream(dispatcher, stream, async (call) => {
      const outbox = new GrpcOutbox(stream, call);
      const pause = new Pause();
      outbox.onDrain(pause.end);
      call.onAbort(pause.end);
      for await (const response of route.handler(decodeWhole(route, stream.request), call)) {
        if (!outbox.write(encode(response)) && !call.abortReason) await pause.begin();
        if (call.abortReason) return;
      }
    });
}

function serveDuplex(
  dispatcher: Dispatcher,
  route: RouteOf<"bidi_streaming">,
): (stream: ServerDuplexStream<Buffer, Buffer>) => void {
  const { encode } = codec(route.method.output);
  return (stream) =>
    runStream(dispatcher, stream, (call) => {
      const outbox = new GrpcOutbox(stream, call);
      return route.handler(
        {
          requests: readRequests(route, stream, call),
          write: (response) => outbox.write(encode(response)),
          onDrain: (listener) => outbox.onDrain(listener),
        },
        call,
      );
    });
}

/** Ends the stream, behind what was already written, with the outcome of the work. */
export function runStream(
  dispatcher: Dispatcher,
  stream: GrpcCall & Writable,
  work: (call: OpenCall) => Promise<void>,
): void {
  dispatchGrpc(dispatcher, stream, work).then(
    () => stream.end(),
    (error: BelfryError) => stream.emit("error", statusOf(error)),
  );
}

/** Node's own iterator would destroy the sending half as soon as the client had sent its last. */
async function* readRequests(
  route: Route,
  stream: Readable & Writable,
  call: OpenCall,
): AsyncGenerator<Message> {
  const pause = new Pause();
  for (const event of ["readable", "end", "finish", "close"]) stream.on(event, pause.end);
  call.onAbort(pause.end);

  while (!call.abortReason) {
    if (stream.readableEnded || stream.writableEnded || stream.destroyed) return;
    const bytes: Buffer | null = stream.read();
    if (bytes) yield decodeWhole(route, bytes, call);
    else await pause.begin();
  }
  throw call.abortReason;
}

/** On a stream, bad bytes also abort the call, so that they end it whatever the handler does with the error. */
async function decodeUnary({ method }: Route, bytes: Buffer): Promise<Message> {
  try {
    return await decodeRequest(method.input, bytes);
  } catch (cause) {
    throw notValid(method.input, cause);
  }
}

/** For a stream, whose messages are acted on in the order of their coming. */
function decodeWhole({ method }: Route, bytes: Buffer, streamCall?: OpenCall): Message {
  try {
    return codec(method.input).decode(bytes);
  } catch (cause) {
    const error = notValid(method.input, cause);
    streamCall?.abort(error);
    throw error;
  }
}

function notValid({ typeName }: DescMessage, cause: unknown): BelfryError {
  return malformedRequest(`The request is not a valid ${typeName}`, cause);
}

/** Lets one loop sleep until any of several events, without adding listeners on each turn. */
class Pause {
  #resolve: (() => void) | undefined;

  readonly end = (): void => this.#resolve?.();

  begin(): Promise<void> {
    return new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }
}
