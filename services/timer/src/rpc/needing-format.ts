import { BelfryError, Code } from "@belfry/protocol";
import type { PartitionHost } from "../cluster/partition-host.js";
import type { Call } from "../transport/handlers.js";
import { fromPostgres } from "./from-postgres.js";

type Unary<Request, Response> = (request: Request, call: Call) => Promise<Response>;

/**
 * Refuses what is new in this release's format while an older release owns the partitions: that would fail on a new
 * RPC, and pass over a new field. `featureOf` names what a request uses of it, if anything.
 */
export function needingFormat<Request, Response>(
  host: PartitionHost,
  handler: Unary<Request, Response>,
  featureOf: (request: Request) => string | false,
): Unary<Request, Response> {
  return async (request, call) => {
    const feature = featureOf(request);
    if (!feature || (await fromPostgres(host.reachFormat()))) return handler(request, call);
    const message = `${feature} is not available while a replica of the release before is still running. Finish the upgrade, and send it again.`;
    throw new BelfryError({ code: Code.FAILED_PRECONDITION, reason: "UPGRADE_UNDER_WAY", message });
  };
}

export function requestIdIfGiven({ requestId }: { readonly requestId: string }): string | false {
  return requestId !== "" && "request_id: this field";
}
