import { evaluate } from "../expressions/evaluate.js";
import type { NodeKind } from "./node-kind.js";

const KEY_TYPES = ["string", "bigint", "boolean"];

export const switchNode: NodeKind<"switch"> = {
  start(run, { key, cases, defaultNode }) {
    const result = evaluate({ key: run.node.id, source: key, value: run.input }, run.context);
    if (!KEY_TYPES.includes(typeof result))
      return run.fail("EXPRESSION_FAILED", `\`${key}\` gave no string, integer or boolean`);
    const index = cases.findIndex((each) => each.key === String(result));
    if (index >= 0) run.startChild(index, run.input);
    else if (defaultNode) run.startChild(cases.length, run.input);
    else run.succeed(run.input);
  },
};
