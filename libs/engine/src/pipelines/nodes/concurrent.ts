import { MAX_PAYLOAD_BYTES } from "@belfry/protocol";
import { bytesOf, jsonOf } from "../json.js";
import type { Run } from "../run.js";
import { failureJson } from "./failure-json.js";
import { haveAllEnded, startAll } from "./fan-out.js";
import { countResult, join } from "./join.js";
import type { NodeKind } from "./node-kind.js";

export const concurrent: NodeKind<"concurrent"> = {
  start: goOn,
  wake: goOn,
  childEnded(run, { collect }, child) {
    if (child.failure && !collect) return run.failAs(child.failure);
    countResult(run, child);
    joinIfDone(run, collect);
  },
};

function goOn(run: Run, { collect }: { readonly collect: boolean }): void {
  startAll(run);
  joinIfDone(run, collect);
}

/** Its output is the object of its children's results by name; with `collect`, that beside one of their failures. */
export function joinIfDone(run: Run, collect: boolean): void {
  const { children } = run.plan;
  if (!haveAllEnded(run, children.length)) return;
  const maxInputBytes = MAX_PAYLOAD_BYTES / 4 / children.length;
  const joined = join(run, ({ output, failure }, index) => {
    const name = children[index]?.name;
    const json = failure ? failureJson(run, failure, maxInputBytes) : jsonOf(output, `the result of ${name}`);
    return `${JSON.stringify(name)}:${json}`;
  });
  if (!joined) return;
  const { results, errors } = joined;
  run.succeed(bytesOf(collect ? `{"results":{${results}},"errors":{${errors}}}` : `{${results}}`));
}
