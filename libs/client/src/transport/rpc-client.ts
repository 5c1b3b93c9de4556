import type { Init } from "@belfry/protocol";
import { methodDefinition } from "@belfry/protocol/grpc";
import type { DescMessage, DescMethod, DescService, MessageShape } from "@bufbuild/protobuf";
import { kindOf } from "./call-kind.js";
import type { CallOptions, WaitOptions } from "./call-options.js";
import type { Connection } from "./connection.js";
import { newRequestId } from "./request-id.js";

/** These took no request id in release 1, and refuse one until an upgrade from it is over. */
const CHANGING_MANY = new Set(["RedriveDeadLetters", "DeleteDeadLetters", "CancelTimers"]);

type Request<Method extends Pick<DescMethod, "input">> = Init<MessageShape<Method["input"]>>;
type Response<Method extends Pick<DescMethod, "output">> = MessageShape<Method["output"]>;

/** The unary and server-streaming RPCs of a service, in protobuf messages. */
export type RpcClient<Service extends DescService> = {
  readonly [Name in keyof Service["method"]]: Service["method"][Name] extends { methodKind: "unary" }
    ? (
        request: Request<Service["method"][Name]>,
        options?: WaitOptions,
      ) => Promise<Response<Service["method"][Name]>>
    : Service["method"][Name] extends { methodKind: "server_streaming" }
      ? (
          request: Request<Service["method"][Name]>,
          options?: CallOptions,
        ) => AsyncIterable<Response<Service["method"][Name]>>
      : never;
};

type Fields = Readonly<Record<string, NonNullable<unknown> | undefined>>;

export function rpcClient<Service extends DescService>(
  connection: Connection,
  service: Service,
): RpcClient<Service> {
  const client: Record<string, unknown> = {};
  for (const method of service.methods) {
    const definition = methodDefinition(method);
    // There the field names the subject, and a default could delete the wrong namespace.
    const scoped = !method.name.endsWith("Namespace") && "namespace" in method.input.field;
    const complete = (request: Fields): Fields => ({
      ...withRequestIds(method.input, request),
      ...(scoped && !request.namespace && { namespace: connection.namespace }),
    });
    if (method.methodKind === "server_streaming") {
      client[method.localName] = (request: Fields, options?: WaitOptions): unknown =>
        connection.stream(definition, complete(request), options?.signal);
    } else if (CHANGING_MANY.has(method.name)) {
      client[method.localName] = (request: Fields, options?: WaitOptions): unknown =>
        request.requestId
          ? connection.wait(definition, complete(request), options)
          : connection.changeMany(definition, { ...complete(request), requestId: "" }, options);
    } else if (method.methodKind === "unary") {
      client[method.localName] = (request: Fields, options?: WaitOptions): unknown =>
        kindOf(definition) !== "quick" || options?.timeout !== undefined
          ? connection.wait(definition, complete(request), options)
          : connection.call(definition, complete(request), options);
    }
  }
  return client as RpcClient<Service>;
}

/** Makes a request safe to resend, and each item of a batch. */
function withRequestIds(message: DescMessage, request: Fields): Fields {
  const filled = { ...request };
  if ("requestId" in message.field) filled.requestId ||= newRequestId();
  for (const field of message.fields) {
    const items = request[field.localName];
    const itemType = field.message;
    if (Array.isArray(items) && itemType && "requestId" in itemType.field) {
      filled[field.localName] = items.map((item) => withRequestIds(itemType, item));
    }
  }
  return filled;
}
