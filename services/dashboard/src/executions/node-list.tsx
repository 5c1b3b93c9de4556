import type { NodeRun } from "@belfry/protocol";
import type { VNode } from "preact";
import { Badge } from "../parts/badge.js";
import { Card } from "../parts/card.js";
import { Pager } from "../parts/pager.js";
import { type Column, Table } from "../parts/table.js";
import { PAGE_SIZE, usePages } from "../state/use-pages.js";
import { executionStatus } from "./execution-status.js";

const COLUMNS: readonly Column<NodeRun>[] = [
  {
    title: "Node",
    kind: "wide",
    cell: ({ path }) => (
      <span class="item" title={path}>
        {path}
      </span>
    ),
  },
  { title: "Kind", cell: ({ kind }) => kind },
  { title: "State", cell: ({ state }) => <Badge {...executionStatus(state)} /> },
];

/** Stands in for the graph, which cannot be drawn without the pipeline. */
export function NodeList({ runs }: { readonly runs: readonly NodeRun[] }): VNode {
  const pages = usePages([]);
  const end = pages.number * PAGE_SIZE;
  return (
    <Card title="Nodes" aside="Its pipeline has been deleted">
      <Table columns={COLUMNS} rows={runs.slice(end - PAGE_SIZE, end)} keyOf={({ path }) => path} />
      <Pager pages={pages} nextToken={runs.length > end ? String(end) : ""} />
    </Card>
  );
}
