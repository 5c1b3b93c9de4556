import { PipelineService } from "@belfry/protocol";
import type { VNode } from "preact";
import { call } from "../api/call.js";
import { Action } from "../parts/action.js";
import { linkTo, replaceRoute } from "../state/route.js";
import { useScope } from "../state/scope.js";

export function DeletePipeline({ name }: { readonly name: string }): VNode {
  const { namespace } = useScope();
  const remove = async (): Promise<string> => {
    await call(PipelineService.method.deletePipeline, { namespace, name });
    replaceRoute(linkTo("executions"));
    return "Deleted the pipeline.";
  };
  const confirm = {
    question: "Delete this pipeline?",
    effect: `No version of ${name} can be started again. Its finished executions stay. The server refuses while the pipeline is in use.`,
  };
  return <Action label="Delete pipeline" isDestructive confirm={confirm} write={remove} />;
}
