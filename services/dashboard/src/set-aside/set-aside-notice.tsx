import type { VNode } from "preact";
import { counted } from "../format/format-count.js";
import { Callout } from "../parts/callout.js";
import { linkTo } from "../state/route.js";
import { useSetAside } from "./use-set-aside.js";

export function SetAsideNotice(): VNode | null {
  const { items = [], isPartial = false } = useSetAside().data ?? {};
  if (items.length === 0) return null;
  return (
    <Callout
      tone="bad"
      title={`The server has set aside ${isPartial ? "over " : ""}${counted(items.length, "item")}`}
    >
      <p>
        It kept failing on this work, and leaves it alone until you retry it.{" "}
        <a href={linkTo("set-aside")}>See what is set aside</a>
      </p>
    </Callout>
  );
}
