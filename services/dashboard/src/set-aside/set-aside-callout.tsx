import type { SetAside } from "@belfry/protocol";
import type { VNode } from "preact";
import { Callout } from "../parts/callout.js";
import { RetryAction } from "./retry-action.js";

/** For the page of the timer or the execution that it is about. */
export function SetAsideCallout({ item }: { readonly item: SetAside }): VNode {
  const { kind, command, nodePath, cause } = item;
  const subject = nodePath
    ? `the node ${nodePath.replaceAll("/", " › ")}`
    : kind === "firing"
      ? "one of its firings"
      : `this ${kind}`;
  return (
    <Callout tone="bad" title="Set aside">
      <p>
        {command
          ? `The server kept failing on ${command} for ${subject}, and refuses that call until you retry it.`
          : `The server kept failing on ${subject}, and leaves it alone until you retry it. Nothing is lost.`}
      </p>
      <pre>{cause}</pre>
      <RetryAction item={item} />
    </Callout>
  );
}
