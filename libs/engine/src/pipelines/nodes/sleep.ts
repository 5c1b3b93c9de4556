import { EventType, MAX_TIME_MS, toMs } from "@belfry/protocol";
import { required } from "../../required.js";
import { evaluate } from "../expressions/evaluate.js";
import { NodeFailed } from "../node-failed.js";
import type { SpecOf } from "../plan.js";
import type { Run } from "../run.js";
import type { NodeKind } from "./node-kind.js";

export const sleep: NodeKind<"sleep"> = {
  start(run, spec) {
    const wakeMs = Math.min(wakeTimeOf(run, spec), MAX_TIME_MS);
    if (wakeMs > run.nowMs) run.sleepUntil(wakeMs, EventType.NODE_WAITING, "for its time");
    else run.succeed(run.input);
  },
  wake: (run) => run.succeed(run.input),
};

function wakeTimeOf(run: Run, { until }: SpecOf<"sleep">): number {
  if (until.case === "duration") return run.after(toMs(until.value));
  if (until.case === "time") return toMs(until.value);
  const expression = required(until.value, "an expression");
  const time = evaluate(
    { key: run.node.id, source: expression, value: run.input, wantsTime: true },
    run.context,
  );
  if (typeof time === "object") return time.timeMs;
  throw new NodeFailed(
    "EXPRESSION_FAILED",
    `\`${expression}\` gave neither a timestamp nor an RFC 3339 string`,
  );
}
