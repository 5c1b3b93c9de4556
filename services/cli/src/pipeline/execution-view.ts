import { formatDuration } from "@belfry/clock";
import {
  childrenOf,
  type Execution,
  ExecutionStateSchema,
  type NodeRun,
  type NodeSpec,
  toMs,
} from "@belfry/protocol";
import { formatBytes } from "../output/format-bytes.js";
import { formatTime } from "../output/format-time.js";
import { type Columns, type Shown, Table } from "../output/table.js";
import { enumWord } from "../typed/parse-choice.js";
import { type Branch, branchesOf, summaryOf } from "./draw-tree.js";

export const EXECUTION_COLUMNS: Columns<Execution> = {
  ID: (execution) => execution.executionId,
  PIPELINE: (execution) => `${execution.pipeline} v${execution.version}`,
  STATE: (execution) => enumWord(ExecutionStateSchema, execution.state),
  STARTED: (execution) => formatTime(execution.createTime),
  FINISHED: (execution) => formatTime(execution.finishTime),
  "FAILED AT": (execution) => execution.failure?.path,
};

export function executionDetails(execution: Execution): (readonly [string, Shown])[] {
  const { failure } = execution;
  return [
    ["id", execution.executionId],
    ["pipeline", `${execution.pipeline} v${execution.version}`],
    ["state", enumWord(ExecutionStateSchema, execution.state)],
    ["timer", execution.timerId],
    ["started", formatTime(execution.createTime)],
    ["finished", formatTime(execution.finishTime)],
    ["input", formatBytes(execution.input)],
    ["output", formatBytes(execution.output)],
    ["failure", failure && `${failure.reason} at ${failure.path}: ${failure.message}`],
    ...(failure?.compensationFailures ?? []).map(
      ({ path, message }) => ["not undone", `${path}: ${message}`] as const,
    ),
  ];
}

interface Instance {
  readonly spec: NodeSpec | undefined;
  readonly path: string;
}

/**
 * The pipeline's tree, with each node that has run as often as it has. `nowMs` times those that still do. Without
 * the pipeline it has only the nodes that ran.
 */
export function runTree(root: NodeSpec | undefined, runs: readonly NodeRun[], nowMs: number): string {
  const byPath = new Map(runs.map((run) => [run.path, run]));
  const ranUnder = byParent(root ? [] : runs);
  const instancesOf = ({ spec, path }: Instance): Instance[] =>
    !spec
      ? (ranUnder.get(path) ?? [])
      : childrenOf(spec).flatMap((child) => {
          const base = `${path}/${child.name}`;
          const repeats: Instance[] = [];
          while (byPath.has(`${base}[${repeats.length}]`))
            repeats.push({ spec: child, path: `${base}[${repeats.length}]` });
          return repeats.length > 0
            ? repeats
            : spec.kind.case === "step" && !byPath.has(base)
              ? []
              : { spec: child, path: base };
        });
  const ofRun =
    (show: (run: NodeRun) => Shown) =>
    ({ item }: Branch<Instance>): Shown => {
      const run = byPath.get(item.path);
      return run && show(run);
    };
  const table = new Table<Branch<Instance>>({
    NODE: ({ indent, item }) => indent + item.path.slice(item.path.lastIndexOf("/") + 1),
    KIND: ({ item }) => (item.spec ? summaryOf(item.spec) : byPath.get(item.path)?.kind),
    STATE: ofRun((run) => enumWord(ExecutionStateSchema, run.state)),
    ATTEMPTS: ofRun((run) => run.attempt || undefined),
    TIME: ofRun(
      ({ startTime, finishTime }) =>
        startTime && formatDuration(Math.max(0, (finishTime ? toMs(finishTime) : nowMs) - toMs(startTime))),
    ),
    NOTE: ofRun(({ path, failure, dueTime, lastError }) =>
      failure?.path === path ? failure.message : dueTime ? `until ${formatTime(dueTime)}` : lastError,
    ),
  });
  return table.lines(
    branchesOf({ spec: root, path: root?.name ?? ranUnder.get("")?.[0]?.path ?? "" }, instancesOf),
  );
}

/** Each node's children, in the order in which they started. The root is under the empty path. */
function byParent(runs: readonly NodeRun[]): Map<string, Instance[]> {
  const startMs = ({ startTime }: NodeRun): number => (startTime ? toMs(startTime) : 0);
  const children = new Map<string, Instance[]>();
  for (const { path } of [...runs].sort((a, b) => startMs(a) - startMs(b))) {
    const [parent, child] = [path.slice(0, Math.max(0, path.lastIndexOf("/"))), { spec: undefined, path }];
    if (!children.get(parent)?.push(child)) children.set(parent, [child]);
  }
  return children;
}
