import { BelfryError, type Execution, type Node, type NodeRun, PipelineService } from "@belfry/protocol";
import { call } from "../api/call.js";

/** Of 1,000 nodes each. */
const MAX_NODE_PAGES = 12;

export interface ExecutionReading {
  readonly execution: Execution;
  /** Of the version that it runs, unless that has been deleted. */
  readonly root: Node | undefined;
  readonly runs: readonly NodeRun[];
  /** Whether more nodes have started than were read. */
  readonly isPartial: boolean;
}

export async function readExecution(
  namespace: string,
  executionId: string,
  signal: AbortSignal,
): Promise<ExecutionReading> {
  const { getExecution } = PipelineService.method;
  const { execution } = await call(getExecution, { namespace, executionId }, signal);
  if (!execution) throw new Error("The server's answer has no execution.");
  const root = await readRoot(namespace, execution, signal);

  const runs: NodeRun[] = [];
  let pageToken = "";
  for (let count = 0; count < MAX_NODE_PAGES; count++) {
    const page = await call(getExecution, { namespace, executionId, includeNodes: true, pageToken }, signal);
    runs.push(...page.nodes);
    pageToken = page.nextPageToken;
    if (!pageToken) break;
  }
  return { execution, root, runs, isPartial: pageToken !== "" };
}

async function readRoot(
  namespace: string,
  { pipeline: name, version }: Execution,
  signal: AbortSignal,
): Promise<Node | undefined> {
  try {
    return (await call(PipelineService.method.getPipeline, { namespace, name, version }, signal)).pipeline
      ?.root;
  } catch (error) {
    if (error instanceof BelfryError && error.reason === "PIPELINE_NOT_FOUND") return undefined;
    throw error;
  }
}
