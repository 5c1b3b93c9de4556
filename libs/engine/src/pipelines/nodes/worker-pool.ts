import { EventType, toMs } from "@belfry/protocol";
import { shareOf } from "../../decision.js";
import { admit } from "../admit.js";
import type { SpecOf } from "../plan.js";
import type { Run } from "../run.js";
import { joinIfDone } from "./concurrent.js";
import { MAX_STARTED_BYTES } from "./fan-out.js";
import { countResult } from "./join.js";
import type { NodeKind } from "./node-kind.js";

type Spec = SpecOf<"workerPool">;

/** When a pool has grown, one release lets up to this many in. */
const MAX_ADMITTED_AT_ONCE = 64;

/** A node asks for one place at a time, so a wide one takes turns with other executions. */
export const workerPool: NodeKind<"workerPool"> = {
  start: goOn,
  wake: goOn,
  admitted(run, spec) {
    if (run.progress.ending || run.node.outcome) return givePlaceBack(run, spec);
    startNext(run, spec);
    takePlaces(run, spec);
  },
  release: givePlaceBack,
  childEnded(run, _, child) {
    if (child.failure) return run.failAs(child.failure);
    countResult(run, child);
    joinIfDone(run, false);
  },
  stop({ gates, plan, progress, node }) {
    if (progress.ticket !== undefined) gates.leave(plan.gateId, progress.ticket, node.id);
  },
};

function goOn(run: Run, spec: Spec): void {
  takePlaces(run, spec);
  joinIfDone(run, false);
}

/** Takes the places that are free, and joins the line if it needs more. */
function takePlaces(run: Run, spec: Spec): void {
  const { gates, plan, progress } = run;
  if (progress.startedCount === plan.children.length) return;
  const gate = gates.get(plan.gateId);
  if (gate.waitingCount > 0 || gate.usedCount >= shareOf(spec.size, run.context)) {
    progress.ticket = gates.join(plan.gateId, run.node.id);
    run.note = { type: EventType.NODE_WAITING, detail: "for a place in the pool" };
    return;
  }
  gates.put({ ...gate, usedCount: gate.usedCount + 1 });
  startNext(run, spec);
  if (run.events.length * run.input.length < MAX_STARTED_BYTES) takePlaces(run, spec);
  else progress.wakeMs = run.nowMs;
}

function startNext(run: Run, { timeout }: Spec): void {
  run.startChild(run.progress.startedCount, run.input, timeout && run.after(toMs(timeout)));
}

function givePlaceBack(run: Run, { size }: Spec): void {
  const { gates, plan } = run;
  let usedCount = gates.get(plan.gateId).usedCount - 1;
  for (
    let admitted = 0;
    usedCount < shareOf(size, run.context) && admitted < MAX_ADMITTED_AT_ONCE;
    admitted++
  ) {
    const waiterId = gates.takeFirst(plan.gateId);
    if (!waiterId) break;
    run.events.push(admit(run.state, waiterId));
    usedCount++;
  }
  gates.put({ ...gates.get(plan.gateId), usedCount });
}
