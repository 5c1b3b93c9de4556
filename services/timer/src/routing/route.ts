import { BelfryError, type Init } from "@belfry/protocol";
import { methodDefinition } from "@belfry/protocol/grpc";
import type { NamespaceInfo } from "@belfry/store";
import type { DescMethod, DescService, Message, MessageShape } from "@bufbuild/protobuf";
import { MethodOptions_IdempotencyLevel } from "@bufbuild/protobuf/wkt";
import type { Hosted } from "../cluster/partition-host.js";
import type { Call, Handlers } from "../transport/handlers.js";
import type { Locator } from "./locator.js";
import { NAMESPACE_REPLACED } from "./not-owner.js";

type In<Service extends DescService, Name extends keyof Service["method"]> = MessageShape<
  Service["method"][Name]["input"]
>;
type Out<Service extends DescService, Name extends keyof Service["method"]> = Init<
  MessageShape<Service["method"][Name]["output"]>
>;

/** Handlers for unary RPCs that each work on one open partition, and need not know how it was found. */
export type PartitionHandlers<
  Service extends DescService,
  Names extends keyof Service["method"] = keyof Service["method"],
> = {
  readonly [Name in Names]: (
    hosted: Hosted,
    request: In<Service, Name>,
    call: Call,
  ) => Promise<Out<Service, Name>>;
};

/** One call's way to the partitions of its namespace. */
export interface Partitions<Request, Response> {
  readonly namespace: NamespaceInfo;
  readonly call: Call;
  ask(index: number, request: Request): Promise<Response>;
  askAll(request: Request): Promise<Response[]>;
}

/** How an RPC is spread over a namespace of several partitions. */
export type Spread<Request, Response> = (
  request: Request,
  partitions: Partitions<Request, Response>,
) => Promise<Response>;

export type Spreads<Service extends DescService, Names extends keyof Service["method"]> = {
  readonly [Name in Names]: Spread<In<Service, Name>, Out<Service, Name>>;
};

type Scoped = Message & { readonly namespace: string };
type AnyHandler = (hosted: Hosted, request: Scoped, call: Call) => Promise<object>;

export type Asker<Request, Response> = (
  namespace: NamespaceInfo,
  index: number,
  request: Request,
  call: Call,
) => Promise<Response>;

/** Runs an RPC on one partition: here, or by making the same call to its owner. */
export function asker<Service extends DescService, Name extends keyof Service["method"] & string>(
  locator: Locator,
  service: Service,
  name: Name,
  handlers: PartitionHandlers<Service, Name>,
): Asker<Init<In<Service, Name>>, Out<Service, Name>> {
  const method = service.method[name] as DescMethod;
  const [definition, handler] = [methodDefinition(method), handlers[name] as unknown as AnyHandler];
  const isRepeatable = method.idempotency !== MethodOptions_IdempotencyLevel.IDEMPOTENCY_UNKNOWN;
  const ask: Asker<Scoped, object> = (namespace, index, request, call) =>
    locator.visit<object>(namespace, index, call, {
      here: (hosted) => handler(hosted, request, call),
      there: (peer, partitionId) => peer.call(definition, partitionId, request, call),
      isRepeatable,
    });
  return ask as unknown as Asker<Init<In<Service, Name>>, Out<Service, Name>>;
}

/** Makes a service's handlers from what each RPC does on one partition, and how it is spread over several. */
export function route<Service extends DescService, Names extends keyof Service["method"] & string>(
  locator: Locator,
  service: Service,
  handlers: PartitionHandlers<Service, Names>,
  spreads: Spreads<Service, NoInfer<Names>>,
): Pick<Handlers<Service>, Names> {
  const routed = (Object.keys(handlers) as Names[]).map((name) => {
    const handler = handlers[name] as unknown as AnyHandler;
    const spread = spreads[name] as unknown as Spread<Scoped, object>;
    const askOne = asker(locator, service, name, handlers) as unknown as Asker<Scoped, object>;
    const spreadOver = (namespace: NamespaceInfo, request: Scoped, call: Call): Promise<object> => {
      const ask = (index: number, part: Scoped): Promise<object> => askOne(namespace, index, part, call);
      const askAll = (part: Scoped): Promise<object[]> =>
        Promise.all(namespace.partitions.map(({ index }) => ask(index, part)));
      return namespace.partitionCount === 1
        ? ask(0, request)
        : spread(request, { namespace, call, ask, askAll });
    };
    const handle = async (request: Scoped, call: Call): Promise<object> => {
      const forwarded = locator.forwarded(call);
      if (forwarded) return handler(await forwarded, request, call);
      try {
        return await spreadOver(await locator.namespace(request.namespace), request, call);
      } catch (error) {
        if (!(error instanceof BelfryError && error.reason === NAMESPACE_REPLACED)) throw error;
        return spreadOver(await locator.namespace(request.namespace), request, call);
      }
    };
    return [name, handle];
  });
  return Object.fromEntries(routed);
}

/** For an RPC that any one partition can answer, or that only a namespace of one can. */
export function toFirst<Request, Response>(
  request: Request,
  { ask }: Partitions<Request, Response>,
): Promise<Response> {
  return ask(0, request);
}

/** For a service whose every RPC is of that kind. */
export function routeToFirst<Service extends DescService, Names extends keyof Service["method"] & string>(
  locator: Locator,
  service: Service,
  handlers: PartitionHandlers<Service, Names>,
): Pick<Handlers<Service>, Names> {
  const spreads = Object.fromEntries(Object.keys(handlers).map((name) => [name, toFirst]));
  return route(locator, service, handlers, spreads as Spreads<Service, Names>);
}
