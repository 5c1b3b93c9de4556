import { ExecutionState, type Failure, PipelineService } from "@belfry/protocol";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { call } from "../api/call.js";
import { formatCount } from "../format/format-count.js";
import { formatName } from "../format/format-name.js";
import { Action } from "../parts/action.js";
import { Bytes } from "../parts/bytes.js";
import { Callout } from "../parts/callout.js";
import { Card } from "../parts/card.js";
import { Facts } from "../parts/facts.js";
import { ItemLink } from "../parts/item-link.js";
import { Loaded } from "../parts/loaded.js";
import { Page } from "../parts/page.js";
import { Time } from "../parts/time.js";
import { readHeldOfExecution } from "../set-aside/held-of-execution.js";
import { SetAsideCallout } from "../set-aside/set-aside-callout.js";
import { linkTo } from "../state/route.js";
import { useScope } from "../state/scope.js";
import { usePoll } from "../state/use-poll.js";
import { buildGraph, findNode } from "./build-graph.js";
import { executionStatus, formatElapsed } from "./execution-status.js";
import { Graph } from "./graph.js";
import { NodeDetails } from "./node-details.js";
import { NodeList } from "./node-list.js";
import { type ExecutionReading, readExecution } from "./read-execution.js";

const CANCEL = {
  question: "Cancel this execution?",
  effect: "Running steps are told to stop, and finished ones are compensated. This cannot be undone.",
};

export function ExecutionPage({ id }: { readonly id: string }): VNode {
  const { namespace } = useScope();
  const polled = usePoll([id], (signal) => readExecution(namespace, id, signal));
  const state = polled.data?.execution.state;
  const held = usePoll([id], (signal) => readHeldOfExecution(namespace, id, signal)).data ?? [];
  const cancel = async (): Promise<string> => {
    const { cancelled } = await call(PipelineService.method.cancelExecution, { namespace, executionId: id });
    return cancelled ? "Cancelled the execution." : "The execution had already finished or been cancelled.";
  };
  return (
    <Page
      title={id}
      parent={{ title: "Executions", link: linkTo("executions") }}
      status={state === undefined ? undefined : executionStatus(state)}
      actions={
        state === ExecutionState.RUNNING && (
          <Action label="Cancel execution" isDestructive confirm={CANCEL} write={cancel} />
        )
      }
    >
      {held.map((item) => (
        <SetAsideCallout key={item.key} item={item} />
      ))}
      <Loaded from={polled}>{(reading) => <ExecutionView {...reading} />}</Loaded>
    </Page>
  );
}

function ExecutionView({ execution, root, runs, isPartial }: ExecutionReading): VNode {
  const { executionId, failure, pipeline, version, timerId } = execution;
  const { now } = useScope();
  const [chosen, setChosen] = useState<string>();
  // Paths sort after their parents', so the last that runs has no running child.
  const focus =
    chosen ??
    failure?.path ??
    runs.findLast((run) => run.state === ExecutionState.RUNNING)?.path ??
    root?.name ??
    "";
  const graph = root && buildGraph(root, runs, focus);
  const absent = isPartial ? "Not read" : execution.finishTime ? "Not run" : "Not started";

  return (
    <>
      {failure && <FailureCallout title={formatName(failure.reason)} failure={failure} />}
      {failure?.compensationFailures.map((each) => (
        <FailureCallout key={each.path} title="A compensation failed" failure={each} />
      ))}
      <div class="with-sidebar">
        {graph ? (
          <Card
            title="Graph"
            aside={isPartial ? `The first ${formatCount(runs.length)} nodes` : "Choose a node to see more"}
          >
            <div class="graph">
              <Graph
                node={graph}
                view={{ focus, absent, failurePath: failure?.path ?? "", onFocus: setChosen }}
              />
            </div>
          </Card>
        ) : (
          <NodeList runs={runs} />
        )}
        <div class="stack">
          {graph && (
            <NodeDetails executionId={executionId} node={findNode(graph, focus) ?? graph} absent={absent} />
          )}
          <Card title="Execution">
            <Facts
              of={{
                Pipeline: <a href={linkTo("executions", { pipeline })}>{`${pipeline} v${version}`}</a>,
                Timer: timerId && <ItemLink to="timers" id={timerId} />,
                Started: <Time at={execution.createTime} />,
                [execution.finishTime ? "Took" : "So far"]: formatElapsed(execution, now()),
                "Pipeline id": <code>{execution.pipelineId}</code>,
              }}
            />
          </Card>
          {failure && <Bytes title="The failing node's input" bytes={failure.input} />}
          <Bytes title="Input" bytes={execution.input} />
          <Bytes title="Output" bytes={execution.output} />
        </div>
      </div>
    </>
  );
}

function FailureCallout({ title, failure }: { readonly title: string; readonly failure: Failure }): VNode {
  return (
    <Callout tone={failure.cancelled ? "warn" : "bad"} title={title}>
      <p>At {failure.path.replaceAll("/", " › ")}</p>
      {failure.message && <pre>{failure.message}</pre>}
    </Callout>
  );
}
