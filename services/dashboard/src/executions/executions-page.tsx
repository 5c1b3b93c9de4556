import { type Execution, ExecutionState, PipelineService } from "@belfry/protocol";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { call } from "../api/call.js";
import { Badge } from "../parts/badge.js";
import { Choice } from "../parts/choice.js";
import { Empty } from "../parts/empty.js";
import { Field } from "../parts/field.js";
import { ItemLink } from "../parts/item-link.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { Pager } from "../parts/pager.js";
import { type Column, Table } from "../parts/table.js";
import { Time } from "../parts/time.js";
import { linkTo, type Params, replaceRoute } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { PAGE_SIZE, usePages } from "../state/use-pages.js";
import { usePoll } from "../state/use-poll.js";
import { DeletePipeline } from "./delete-pipeline.js";
import { executionStatus, formatElapsed } from "./execution-status.js";

/** As many as a namespace can have. */
const MAX_PIPELINES = 1000;
const STATES = ["Running", "Succeeded", "Failed", "Cancelled"];

export function ExecutionsPage({ params }: { readonly params: Params }): VNode {
  const { namespace, now } = useScope();
  const { pipeline = "", state = "" } = params;
  const wanted = ExecutionState[state.toUpperCase() as keyof typeof ExecutionState];
  const filter = { pipeline, states: typeof wanted === "number" ? [wanted] : [] };
  const pages = usePages(filter);
  const listed = usePoll([filter, pages.token], (signal) =>
    call(
      PipelineService.method.listExecutions,
      { namespace, ...filter, pageSize: PAGE_SIZE, pageToken: pages.token },
      signal,
    ),
  );
  const stored = usePoll([], (signal) =>
    call(PipelineService.method.listPipelines, { namespace, pageSize: MAX_PIPELINES }, signal),
  );
  const names = stored.data?.pipelines.map(({ name }) => name) ?? [];

  const columns: Column<Execution>[] = [
    {
      title: "Execution",
      kind: "wide",
      cell: ({ executionId }) => <ItemLink to="executions" id={executionId} />,
    },
    { title: "State", cell: (execution) => <Badge {...executionStatus(execution.state)} /> },
    {
      title: "Pipeline",
      cell: (execution) => <span class="item">{`${execution.pipeline} v${execution.version}`}</span>,
    },
    { title: "Started (UTC)", cell: ({ createTime }) => <Time at={createTime} /> },
    { title: "Duration", kind: "number", cell: (execution) => formatElapsed(execution, now()) },
    {
      title: "Failure",
      kind: "wide",
      cell: ({ failure }) =>
        failure && <span class="item muted">{`${failure.path}: ${failure.message}`}</span>,
    },
  ];
  return (
    <Page
      title="Executions"
      actions={names.includes(pipeline) && <DeletePipeline key={pipeline} name={pipeline} />}
    >
      <Search names={names} pipeline={pipeline} state={state} />
      <Loaded from={listed}>
        {({ executions, nextPageToken }) => (
          <div class="card" aria-busy={listed.isOutdated}>
            {executions.length > 0 ? (
              <Table columns={columns} rows={executions} keyOf={({ executionId }) => executionId} />
            ) : pipeline || state ? (
              <Empty title="No execution matches">
                Finished ones are kept for the server's retention time.
              </Empty>
            ) : (
              <Empty title="No executions yet">
                Each run of a pipeline is listed here, and opens as a graph.
              </Empty>
            )}
            <Pager pages={pages} nextToken={nextPageToken} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}

interface SearchProps {
  /** Of all the pipelines. */
  readonly names: readonly string[];
  readonly pipeline: string;
  readonly state: string;
}

function Search({ names, pipeline, state }: SearchProps): VNode {
  const [id, setId] = useState("");
  const set = (name: string) => (value: string) =>
    replaceRoute(linkTo("executions", { pipeline, state, [name]: value }));
  const open = (event: Event): void => {
    event.preventDefault();
    if (id) location.hash = linkTo("executions", { id });
  };
  return (
    <search class="filters">
      <form onSubmit={open}>
        <Field
          label="Open by id"
          type="search"
          placeholder="The whole id, then Enter"
          value={id}
          onChange={setId}
        />
      </form>
      <Choice
        label="Pipeline"
        value={pipeline}
        options={[["", "All"], ...names.map((name) => [name, name] as const)]}
        onChange={set("pipeline")}
      />
      <Choice
        label="State"
        value={state}
        options={[["", "All"], ...STATES.map((name) => [name.toLowerCase(), name] as const)]}
        onChange={set("state")}
      />
    </search>
  );
}
