import { type PartitionShare, problemOfExpression, type SpecOf } from "@belfry/engine";
import {
  childrenOf,
  MAX_PIPELINE_DEPTH,
  MAX_PIPELINE_NODES,
  mapChildren,
  type NodeSpec,
  type Plain,
  StepMode,
  toDuration,
} from "@belfry/protocol";
import type { Duration } from "@bufbuild/protobuf/wkt";
import { showBreaker, showRate, showRetry } from "../show/show-policy.js";
import { invalid, overLimit, readEnum } from "./invalid.js";
import { checkShareable, readBreaker, readRate, readRetry, readTimeouts } from "./read-policy.js";
import { readId, readOptionalId } from "./read-text.js";
import { readDuration, readTime } from "./read-time.js";

/** Keeps a path, 32 deep, within what an index entry holds. */
const NAME = /^[A-Za-z0-9_][A-Za-z0-9 _.:-]{0,63}$/;
const MAX_DESCRIPTION_CHARS = 1000;
const MAX_NODE_ATTEMPTS = 10_000;

type Kind = NodeSpec["kind"];

export function readName(field: string, name: string): string {
  if (NAME.test(name)) return name;
  const problem = name ? `${JSON.stringify(name.slice(0, 100))} must be` : "is required:";
  throw invalid(
    field,
    `${problem} up to 64 ASCII letters, digits, spaces, dots, colons, dashes and underscores.`,
    "INVALID_PIPELINE",
  );
}

export function readDescription(field: string, text: string): string {
  if (text.length > MAX_DESCRIPTION_CHARS)
    throw overLimit(field, `${text.length} characters`, MAX_DESCRIPTION_CHARS, "Shorten it.");
  return text;
}

/** Checks a tree node by node and fills its defaults in. Each error begins with the node's path. */
export function readTree(
  root: NodeSpec,
  share: PartitionShare,
  pace: () => Promise<void>,
): Promise<NodeSpec> {
  let count = 0;
  return readNode(root, "", share, (path) => {
    if (++count > MAX_PIPELINE_NODES)
      throw invalid(
        path,
        `the tree has more than ${MAX_PIPELINE_NODES} nodes, which is the limit.`,
        "LIMIT_EXCEEDED",
      );
    return pace();
  });
}

async function readNode(
  node: NodeSpec,
  parentPath: string,
  share: PartitionShare,
  onNode: (path: string) => Promise<void>,
): Promise<NodeSpec> {
  const name = readName(parentPath ? `${parentPath}: a child's name` : "pipeline.root.name", node.name);
  const path = parentPath ? `${parentPath}/${name}` : name;
  const depth = path.split("/").length;
  if (depth > MAX_PIPELINE_DEPTH)
    throw overLimit(path, `a depth of ${depth}`, MAX_PIPELINE_DEPTH, "Flatten the tree.");
  await onNode(path);
  const checked = {
    name,
    description: readDescription(`${path}: description`, node.description),
    kind: readKind(node.kind, path, share),
  };

  const names = new Set<string>();
  for (const child of childrenOf(checked)) {
    if (names.has(child.name))
      throw bad(path, `has two children named ${JSON.stringify(child.name)}. Rename one.`);
    if (child.name) names.add(child.name);
  }
  const children = new Map<string, NodeSpec>();
  for (const child of childrenOf(checked))
    children.set(child.name, await readNode(child, path, share, onNode));
  return mapChildren(checked, (child) => children.get(child.name) ?? child);
}

function readKind(kind: Kind, path: string, share: PartitionShare): Kind {
  const field = (name: string): string => `${path}: ${name}`;
  const need = <T>(name: string, value: T | undefined): T => {
    if (!value) throw bad(field(name), "is required.");
    return value;
  };
  const length = (name: string, duration: Plain<Duration> | undefined): Plain<Duration> =>
    toDuration(readDuration(field(name), need(name, duration), 1));
  const expression = (name: string, source: string): void => {
    const problem = problemOfExpression(need(name, source));
    if (problem)
      throw bad(field(name), `${JSON.stringify(source.slice(0, 200))} is not valid CEL: ${problem}`);
  };
  if (
    kind.case &&
    ["forEach", "filter", "retry", "timeout", "handle", "circuitBreaker"].includes(kind.case)
  ) {
    need("node", "node" in kind.value ? kind.value.node : undefined);
  }
  if (
    (kind.case === "race" || kind.case === "contest" || kind.case === "fallback") &&
    kind.value.nodes.length === 0
  ) {
    throw bad(path, `a ${kind.case} with no children can have no result. Give it at least one.`);
  }

  switch (kind.case) {
    case undefined:
      throw bad(path, "has no kind. Give it one, such as step or sequence.");
    case "step":
      return { case: "step", value: readStep(kind.value, field("")) };
    case "forEach":
      readOptionalId(field("items"), kind.value.items);
      break;
    case "workerPool":
      checkShareable(field("size"), need("size", kind.value.size), share);
      if (kind.value.timeout) length("timeout", kind.value.timeout);
      break;
    case "contest":
    case "filter":
      expression("condition", kind.value.condition);
      break;
    case "switch": {
      const { key, cases } = kind.value;
      expression("key", key);
      for (const each of cases) need("cases.node", each.node);
      if (new Set(cases.map((each) => each.key)).size < cases.length)
        throw bad(field("cases"), "two have the same key.");
      break;
    }
    case "retry": {
      const { node, maxAttempts, initialDelay = toDuration(0), factor, maxDelay, jitter } = kind.value;
      if (need("max_attempts", maxAttempts) > MAX_NODE_ATTEMPTS)
        throw overLimit(
          field("max_attempts"),
          `${maxAttempts}`,
          MAX_NODE_ATTEMPTS,
          "Wait longer between fewer.",
        );
      const retry = readRetry(field("retry"), { maxAttempts, initialDelay, factor, maxDelay, jitter });
      return { case: "retry", value: { node, ...showRetry(retry) } };
    }
    case "timeout":
      length("duration", kind.value.duration);
      break;
    case "handle":
      need("handler", kind.value.handler);
      break;
    case "rateLimit":
      return {
        case: "rateLimit",
        value: {
          ...kind.value,
          limit: showRate(readRate(field("limit"), need("limit", kind.value.limit), share)),
        },
      };
    case "circuitBreaker": {
      const given = kind.value.breaker ?? { failureThreshold: 0, successThreshold: 0 };
      return {
        case: "circuitBreaker",
        value: { node: kind.value.node, breaker: showBreaker(readBreaker(field("breaker"), given)) },
      };
    }
    case "sleep": {
      const { until } = kind.value;
      if (until.case === "duration") readDuration(field("duration"), until.value);
      else if (until.case === "time") readTime(field("time"), until.value);
      else if (until.case === "expression") expression("expression", until.value);
      else throw bad(path, "a sleep needs one of duration, time and expression.");
      break;
    }
    case "waitSignal":
      readId(field("signal"), kind.value.signal);
      readOptionalId(field("into"), kind.value.into);
      break;
    case "pipeline":
      return {
        case: "pipeline",
        value: {
          name: readName(field("name"), kind.value.name),
          version: kind.value.version,
          resolvedVersion: 0,
        },
      };
  }
  return kind;
}

function readStep(
  { queue, mode, retry, timeouts, compensation }: SpecOf<"step">,
  prefix: string,
): SpecOf<"step"> {
  if (compensation?.mode || compensation?.compensation)
    throw bad(`${prefix}compensation`, "can have neither a mode nor a compensation of its own.");
  if (timeouts) readTimeouts(`${prefix}timeouts`, timeouts);
  return {
    queue: readId(`${prefix}queue`, queue),
    mode: readEnum(`${prefix}mode`, mode, StepMode) === StepMode.APPLY ? StepMode.UNSPECIFIED : mode,
    retry: retry && showRetry(readRetry(`${prefix}retry`, retry)),
    timeouts,
    compensation: compensation && readStep(compensation, `${prefix}compensation.`),
  };
}

function bad(field: string, problem: string): Error {
  return invalid(field, problem, "INVALID_PIPELINE");
}
