import {
  answer,
  answerOf,
  findPipeline,
  pipelineNotFound,
  putPipeline,
  type Rule,
  required,
  warningsOf,
} from "@belfry/engine";
import type { Init, Pipeline } from "@belfry/protocol";
import { BelfryError, MAX_PIPELINE_BYTES, type PipelineService } from "@belfry/protocol";
import type { Database } from "@belfry/store";
import type { PartitionHandlers } from "../routing/route.js";
import { thread } from "../sharing/thread-share.js";
import { deleteUnusedPipeline } from "./delete-pipeline.js";
import { invalid } from "./read/invalid.js";
import { nameToken, readNamePage } from "./read/read-page.js";
import { readDescription, readName, readTree } from "./read/read-pipeline.js";

/** With descriptions of up to 3,000 bytes, this many fit in a response. */
const MAX_LISTED = 500;

/** The RPCs of PipelineService that concern definitions. */
export function pipelineHandlers(
  database: Database,
): PartitionHandlers<
  typeof PipelineService,
  "putPipeline" | "getPipeline" | "listPipelines" | "deletePipeline"
> {
  return {
    async putPipeline({ partition, namespace, info }, { pipeline: given }, call) {
      if (!given?.root) throw invalid("pipeline.root", "is required.");
      const name = readName("pipeline.name", given.name);
      const command = {
        name,
        description: readDescription("pipeline.description", given.description),
        pipelineId: `${namespace.name}/pipelines/${name}`,
        root: await readTree(
          given.root,
          { partitionIndex: info.index, partitionCount: namespace.partitionCount },
          thread.pacerOf(namespace.name, call.signal),
        ),
      };
      const { pipeline, created } = await partition.decide(
        (state, context) => putPipeline(state, command, context),
        [{ kind: "pipeline", id: name }],
        MAX_PIPELINE_BYTES,
        "PutPipeline",
      );
      return { pipeline, created, warnings: warningsOf(required(pipeline.root, "a root")) };
    },

    async getPipeline({ partition }, { name, version }) {
      readName("name", name);
      const stored = await partition.read((state) => findPipeline(state, name, version));
      if (!stored) throw new BelfryError(pipelineNotFound("name", name, version));
      return { pipeline: stored.pipeline };
    },

    async listPipelines({ partition }, request) {
      const { afterName, maxCount } = readNamePage(request);
      const rest = (await partition.read((state) => state.pipelineNames())).filter(
        (name) => name > afterName,
      );
      const page = rest.sort().slice(0, Math.min(maxCount, MAX_LISTED));
      // A rule for each, since their trees may be too much to have in memory together.
      const withoutTree =
        (name: string): Rule<Init<Pipeline>[]> =>
        (state) => {
          const pipeline = state.get("pipeline", name)?.pipeline;
          return answer(pipeline ? [{ ...pipeline, root: undefined }] : []);
        };
      const decisions = await partition.submit({ rules: page.map(withoutTree) });
      return {
        pipelines: decisions.flatMap(answerOf),
        nextPageToken: page.length < rest.length ? nameToken(page.at(-1) ?? "") : "",
      };
    },

    deletePipeline: (hosted, request) => deleteUnusedPipeline(database, hosted, request).then(() => ({})),
  };
}
