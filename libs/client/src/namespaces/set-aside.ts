import * as wire from "@belfry/protocol";
import { checkId } from "../values/checks.js";
import { invalidArgument, show } from "../values/invalid-argument.js";
import { toRequiredDate } from "../values/parse-time.js";

/** Work that the server has stopped trying, because the server itself failed on it. Nothing of it is lost. */
export interface SetAside {
  /** Names it in `retrySetAside`. */
  readonly key: string;
  /** `"timer"`, `"firing"`, `"node"`, `"execution"` or `"pipeline"`. */
  readonly kind: string;
  /** The id or the name of that. For a node, the id of its execution. */
  readonly id: string;
  readonly nodePath: string | undefined;
  /** The RPC that is refused for it, such as `ScheduleTimer`. Without one, its own due work is held back. */
  readonly command: string | undefined;
  readonly cause: string;
  /** In real time. */
  readonly time: Date;
  readonly partition: number;
}

/** Some keys, or all that a namespace has set aside. */
export type SetAsideSelection = readonly string[] | { readonly all: true };

export function toSetAside(message: wire.SetAside): SetAside {
  return {
    key: message.key,
    kind: message.kind,
    id: message.id,
    nodePath: message.nodePath || undefined,
    command: message.command || undefined,
    cause: message.cause,
    time: toRequiredDate(message.time),
    partition: message.partition,
  };
}

/** As many requests as the selection needs, which for no keys is none. */
export function toRetryRequests(selection: SetAsideSelection): wire.Init<wire.RetrySetAsideRequest>[] {
  if (!Array.isArray(selection)) {
    const { all, ...rest } = Object(selection) as { all?: unknown };
    if (all === true && Object.keys(rest).length === 0) return [{ all }];
    throw invalidArgument(
      "selection",
      `${show(selection)} is unclear. Give an array of keys, or { all: true }.`,
    );
  }
  const keys = selection.map((key) => checkId(key, "keys"));
  return Array.from({ length: Math.ceil(keys.length / wire.MAX_BATCH_ITEMS) }, (_, index) => ({
    keys: keys.slice(index * wire.MAX_BATCH_ITEMS, (index + 1) * wire.MAX_BATCH_ITEMS),
  }));
}
