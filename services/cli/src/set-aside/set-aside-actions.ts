import {
  BelfryError,
  NamespaceService,
  RetrySetAsideResponseSchema,
  type SetAside,
  SetAsideSchema,
} from "@belfry/protocol";
import { create } from "@bufbuild/protobuf";
import { counted } from "../output/counted.js";
import { formatTime } from "../output/format-time.js";
import type { Columns } from "../output/table.js";
import { pages } from "../pages.js";
import { reportError } from "../report-error.js";
import type { Session } from "../session.js";
import { UsageError } from "../usage-error.js";

const COLUMNS: Columns<SetAside> = {
  KEY: (item) => item.key,
  KIND: (item) => item.kind,
  ID: (item) => [item.id, item.nodePath].filter(Boolean).join(" "),
  HELD: (item) => item.command || "due work",
  SINCE: (item) => formatTime(item.time),
  CAUSE: (item) => item.cause,
};

export function listSetAside(
  { rpc, namespace, output }: Session,
  flags: { readonly limit?: string },
): Promise<void> {
  const items = pages(
    (page) =>
      rpc(NamespaceService)
        .listSetAside({ namespace, ...page })
        .catch(noneDuringUpgrade),
    (page) => page.items,
    flags.limit,
  );
  return output.list(SetAsideSchema, items, {
    columns: COLUMNS,
    empty: `Nothing is set aside in the namespace ${namespace}.`,
  });
}

export async function retrySetAside(
  { belfry, namespace, output }: Session,
  keys: readonly string[],
  { all = false }: { readonly all?: boolean },
): Promise<void> {
  if (keys.length > 0 === all) throw new UsageError("Say what to try again: either keys, or --all.");
  const distinct = [...new Set(keys)];
  const count = await belfry.namespaces.retrySetAside(all ? { all } : distinct);
  const response = create(RetrySetAsideResponseSchema, { count });
  await output.sentence(RetrySetAsideResponseSchema, response, `Trying ${counted(count, "item")} again.`);
  if (count >= distinct.length) return;
  process.exitCode = reportError(
    `Nothing is set aside under ${counted(distinct.length - count, "key")} of those given. "belfry set-aside list" shows the keys of the namespace ${namespace}.`,
  );
}

/** Release 1 has the partitions until the upgrade is over, and sets nothing aside. */
function noneDuringUpgrade(error: unknown): { items: SetAside[]; nextPageToken: string } {
  if (error instanceof BelfryError && error.reason === "UPGRADE_UNDER_WAY")
    return { items: [], nextPageToken: "" };
  throw error;
}
