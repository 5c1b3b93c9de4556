import { NamespaceService, type SetAside, toMs } from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { counted } from "../format/format-count.js";
import { formatName } from "../format/format-name.js";
import { formatTime } from "../format/format-time.js";
import { Action } from "../parts/action.js";
import { Empty } from "../parts/empty.js";
import { ItemLink } from "../parts/item-link.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { Pager } from "../parts/pager.js";
import { type Column, Table } from "../parts/table.js";
import { linkTo } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { PAGE_SIZE, usePages } from "../state/use-pages.js";
import { RetryAction } from "./retry-action.js";
import { useSetAside } from "./use-set-aside.js";

const COLUMNS: readonly Column<SetAside>[] = [
  { title: "Kind", cell: ({ kind }) => formatName(kind.toUpperCase()) },
  { title: "Id", cell: subject },
  { title: "Held back", cell: ({ command }) => command || "Due work" },
  { title: "Cause", kind: "wide", cell: ({ cause }) => cause },
  { title: "Since (UTC)", cell: ({ time }) => time && formatTime(toMs(time)) },
  {
    title: "Actions",
    kind: "number",
    cell: (item) => (
      <div class="actions">
        <RetryAction item={item} />
      </div>
    ),
  },
];

const RETRY_ALL = {
  question: "Try all of it again?",
  effect: "What still fails can interrupt its partition a few times before it is set aside again.",
};

export function SetAsidePage(): VNode {
  const { namespace } = useScope();
  const polled = useSetAside();
  const retryAll = async (): Promise<string> => {
    const { count } = await call(NamespaceService.method.retrySetAside, { namespace, all: true });
    return `The server is trying ${counted(count, "item")} again.`;
  };
  return (
    <Page
      title="Set aside"
      parent={{ title: "Queues", link: linkTo("queues") }}
      actions={
        Boolean(polled.data?.items.length) && (
          <Action label="Retry all" confirm={RETRY_ALL} write={retryAll} />
        )
      }
    >
      <Loaded from={polled}>
        {({ items }) => (
          <div class="card set-aside">
            {items.length > 0 ? (
              <SetAsideTable items={items} />
            ) : (
              <Empty title="Nothing is set aside">
                Work that the server itself keeps failing on waits here until you retry it.
              </Empty>
            )}
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function SetAsideTable({ items }: { readonly items: readonly SetAside[] }): VNode {
  // Retries shorten the list, and a page beyond its end would be empty.
  const pages = usePages(Math.ceil(items.length / PAGE_SIZE));
  const end = pages.number * PAGE_SIZE;
  return (
    <>
      <Table columns={COLUMNS} rows={items.slice(end - PAGE_SIZE, end)} keyOf={({ key }) => key} />
      <Pager pages={pages} nextToken={items.length > end ? String(end) : ""} />
    </>
  );
}

function subject({ kind, id, nodePath }: SetAside): VNode {
  if (kind === "timer") return <ItemLink to="timers" id={id} />;
  if (kind !== "execution" && kind !== "node")
    return (
      <span class="item" title={id}>
        {id}
      </span>
    );
  return (
    <>
      <ItemLink to="executions" id={id} />
      {nodePath && (
        <span class="item muted" title={nodePath}>
          {nodePath}
        </span>
      )}
    </>
  );
}
