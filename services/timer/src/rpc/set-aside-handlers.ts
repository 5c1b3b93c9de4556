import { pathOf } from "@belfry/engine";
import { type Init, type NamespaceService, type SetAside, toTimestamp } from "@belfry/protocol";
import type { Suspect } from "@belfry/store";
import type { PartitionHandlers, Spreads } from "../routing/route.js";
import { sumOf } from "../routing/split-batch.js";
import { fromPostgres } from "./from-postgres.js";
import { checkBatch, invalid } from "./read/invalid.js";
import { nameToken, readNamePage } from "./read/read-page.js";

type Calls = `${"list" | "retry"}SetAside`;

/** With the longest paths and causes, this many fit in a response. */
const MAX_LISTED = 500;

export const SET_ASIDE_HANDLERS: PartitionHandlers<typeof NamespaceService, Calls> = {
  async listSetAside({ partition, info }, request) {
    const { afterName, maxCount } = readNamePage(request);
    const rest = partition.listSetAside().filter(({ key }) => key > afterName);
    return pageOf(
      rest.map((suspect) => show(suspect, info.index)),
      maxCount,
      false,
    );
  },

  async retrySetAside({ partition }, { keys, all }) {
    if (keys.length > 0 === all) throw invalid("keys, all", "give exactly one of them.");
    checkBatch("keys", keys);
    return {
      count: await fromPostgres(
        partition.retrySetAside(all ? partition.listSetAside().map(({ key }) => key) : keys),
      ),
    };
  },
};

export const SET_ASIDE_SPREADS: Spreads<typeof NamespaceService, Calls> = {
  async listSetAside(request, { askAll }) {
    const pages = await askAll(request);
    const hasMore = pages.some((page) => page.nextPageToken);
    return pageOf(
      pages.flatMap(({ items = [] }) => items),
      readNamePage(request).maxCount,
      hasMore,
    );
  },
  retrySetAside: async (request, { askAll }) => ({
    count: sumOf(await askAll(request), ({ count }) => count),
  }),
};

function pageOf(
  all: Init<SetAside>[],
  maxCount: number,
  hasMore: boolean,
): { items: Init<SetAside>[]; nextPageToken: string } {
  const items = all
    .sort((a, b) => (`${a.key}` < `${b.key}` ? -1 : 1))
    .slice(0, Math.min(maxCount, MAX_LISTED));
  return {
    items,
    nextPageToken: hasMore || items.length < all.length ? nameToken(items.at(-1)?.key ?? "") : "",
  };
}

function show(
  { key, kind, id, executionId, command, cause, struckMs }: Suspect,
  partition: number,
): Init<SetAside> {
  const subject = kind === "node" ? { id: executionId, nodePath: pathOf(id) } : { id };
  return { key, kind, ...subject, command, cause, time: toTimestamp(struckMs), partition };
}
