import type { Event, SetAside } from "@belfry/protocol";

/** Only its history says which firings and executions are a timer's. */
export function heldOfTimer(
  items: readonly SetAside[],
  timerId: string,
  history: readonly Event[],
): SetAside[] {
  const firingIds = new Set(history.map((event) => event.firingId));
  const executionIds = new Set(history.map((event) => event.executionId));
  return items.filter(({ kind, id }) => {
    if (kind === "timer") return id === timerId;
    return kind === "firing" ? firingIds.has(id) : kind !== "pipeline" && executionIds.has(id);
  });
}
