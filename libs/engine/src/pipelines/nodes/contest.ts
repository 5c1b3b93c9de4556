import { AnswerPending } from "../../decision.js";
import { required } from "../../required.js";
import { holds } from "../expressions/evaluate.js";
import type { SpecOf } from "../plan.js";
import type { Run } from "../run.js";
import { haveAllEnded, startAll } from "./fan-out.js";
import type { NodeKind } from "./node-kind.js";

type Spec = SpecOf<"contest">;

/** Results are judged in the order in which they came. One that is slow to judge is left to the node's alarm. */
export const contest: NodeKind<"contest"> = {
  start: startAll,
  wake(run, spec) {
    const [index, ...rest] = run.progress.unjudged;
    if (index !== undefined) {
      run.progress.unjudged = rest;
      judge(run, spec, index, required(run.child(index)?.outcome, "an outcome").output);
    }
    if (run.outcome) return;
    if (rest.length > 0) run.progress.wakeMs = run.nowMs;
    startAll(run);
  },
  childEnded(run, spec, { index, output, failure }) {
    const { progress } = run;
    if (failure) {
      if (!haveAllEnded(run, spec.nodes.length) || progress.unjudged.length > 0) return;
      return progress.hadSuccess ? noWinner(run, spec) : run.failAs(failure);
    }
    try {
      if (progress.unjudged.length === 0) return judge(run, spec, index, output);
    } catch (error) {
      if (!(error instanceof AnswerPending)) throw error;
    }
    progress.unjudged = [...progress.unjudged, index];
    progress.wakeMs = run.nowMs;
  },
};

function judge(run: Run, spec: Spec, index: number, output: Uint8Array): void {
  const asked = { key: `${run.node.id}#${index}`, source: spec.condition, value: output };
  if (holds(asked, run.context)) run.succeed(output);
  else if (haveAllEnded(run, spec.nodes.length) && run.progress.unjudged.length === 0) noWinner(run, spec);
  else run.progress.hadSuccess = true;
}

function noWinner(run: Run, { condition }: Spec): void {
  run.fail("NO_WINNER", `no result met \`${condition}\``);
}
