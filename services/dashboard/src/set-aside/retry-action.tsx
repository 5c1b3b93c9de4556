import { NamespaceService, type SetAside } from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { Action } from "../parts/action.js";
import { useScope } from "../state/scope.js";

export function RetryAction({ item }: { readonly item: SetAside }): VNode {
  const { namespace } = useScope();
  const retry = async (): Promise<string> => {
    const { count } = await call(NamespaceService.method.retrySetAside, { namespace, keys: [item.key] });
    return count > 0 ? "The server is trying it again." : "It was no longer set aside.";
  };
  return <Action label="Retry" write={retry} />;
}
