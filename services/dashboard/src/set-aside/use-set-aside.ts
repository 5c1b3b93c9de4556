import { listSetAside, type SetAsideReading } from "../api/list-set-aside.js";
import { useScope } from "../state/scope.js";
import { type Polled, usePoll } from "../state/use-poll.js";

/** A poll of its own, because it needs every partition, and the rest of a page may need only one. */
export function useSetAside(): Polled<SetAsideReading> {
  const { namespace } = useScope();
  return usePoll([namespace], (signal) => listSetAside(namespace, signal));
}
