import type { SetAside } from "@belfry/protocol";
import { listHistory } from "../api/list-history.js";
import { listSetAside } from "../api/list-set-aside.js";

/** Only its history says which firings are its steps', so that is read if any firing is set aside. */
export async function readHeldOfExecution(
  namespace: string,
  executionId: string,
  signal: AbortSignal,
): Promise<SetAside[]> {
  const { items } = await listSetAside(namespace, signal);
  const hasFirings = items.some(({ kind }) => kind === "firing");
  const history = hasFirings ? await listHistory(namespace, { executionId }, signal) : [];
  const firingIds = new Set(history.map((event) => event.firingId));
  return items.filter(({ kind, id }) =>
    kind === "firing" ? firingIds.has(id) : (kind === "node" || kind === "execution") && id === executionId,
  );
}
