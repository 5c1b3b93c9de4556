import { holds } from "../expressions/evaluate.js";
import type { NodeKind } from "./node-kind.js";

export const filter: NodeKind<"filter"> = {
  start(run, { condition }) {
    if (holds({ key: run.node.id, source: condition, value: run.input }, run.context))
      run.startChild(0, run.input);
    else run.succeed(run.input);
  },
};
