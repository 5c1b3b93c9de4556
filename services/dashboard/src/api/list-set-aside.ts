import { BelfryError, Code, NamespaceService, type SetAside } from "@belfry/protocol";
import { call } from "./call.js";

/** Of up to 500 items each. */
const MAX_PAGES = 4;

export interface SetAsideReading {
  readonly items: readonly SetAside[];
  /** Whether more is set aside than was read. */
  readonly isPartial: boolean;
}

export async function listSetAside(namespace: string, signal: AbortSignal): Promise<SetAsideReading> {
  const items: SetAside[] = [];
  let pageToken = "";
  try {
    for (let count = 0; count < MAX_PAGES; count++) {
      const page = await call(
        NamespaceService.method.listSetAside,
        { namespace, pageSize: 500, pageToken },
        signal,
      );
      items.push(...page.items);
      pageToken = page.nextPageToken;
      if (!pageToken) break;
    }
  } catch (error) {
    if (!isOfReleaseOne(error)) throw error;
  }
  return { items, isPartial: pageToken !== "" };
}

/** Release 1 sets nothing aside. During an upgrade it has the partitions, and behind a proxy it may be what answers. */
function isOfReleaseOne(error: unknown): boolean {
  return (
    error instanceof BelfryError &&
    (error.reason === "UPGRADE_UNDER_WAY" || error.code === Code.UNIMPLEMENTED)
  );
}
