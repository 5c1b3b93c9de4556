import {
  BelfryError,
  Code,
  childrenOf,
  DeletePipelineResponseSchema,
  MAX_PIPELINE_BYTES,
  type NodeSpec,
  type Pipeline,
  PipelineSchema,
  PipelineService,
  PutPipelineResponseSchema,
} from "@belfry/protocol";
import { toJson } from "@bufbuild/protobuf";
import { stringify } from "yaml";
import { answered } from "../answered.js";
import { decodeText, UNDECODED, UNDECODED_PROBLEM } from "../import/decode-text.js";
import { formatTime } from "../output/format-time.js";
import { jsonLine } from "../output/output.js";
import { fieldLines } from "../output/table.js";
import { writeNote, writeOut } from "../output/write-out.js";
import { pages } from "../pages.js";
import { readInput } from "../read-input.js";
import type { Session } from "../session.js";
import { parseCount } from "../typed/parse-number.js";
import { UsageError } from "../usage-error.js";
import { branchesOf, mermaidOf, summaryOf } from "./draw-tree.js";
import { LineError, parsePipelineFile } from "./pipeline-file.js";

/** Indentation and comments take far more than the tree itself may. */
const MAX_FILE_CHARS = 16 * MAX_PIPELINE_BYTES;

export interface VersionFlags {
  readonly at?: string;
}

export function versionOf({ at }: VersionFlags): number {
  return at === undefined ? 0 : parseCount(at, "--at", 1);
}

export async function putPipeline(
  { rpc, output }: Session,
  file: string,
  flags: { readonly encoding?: string },
): Promise<void> {
  try {
    const { pipeline, lines } = parsePipelineFile(await readText(file, flags.encoding));
    // The server begins what it says of a node with that node's path, which may itself hold a colon.
    const lineOf = (message: string): number =>
      lines.get([...lines.keys()].findLast((path) => message.startsWith(`${path}: `)) ?? "") ?? 1;
    const response = await rpc(PipelineService)
      .putPipeline({ pipeline })
      .catch((error: unknown) => {
        throw error instanceof BelfryError && error.code === Code.INVALID_ARGUMENT
          ? new LineError(lineOf(error.message), error.message)
          : error;
      });
    for (const warning of response.warnings) writeNote(`${file}:${lineOf(warning)}: warning: ${warning}`);
    const { name, version } = answered(response.pipeline);
    await output.sentence(
      PutPipelineResponseSchema,
      response,
      response.created
        ? `Stored ${name} as version ${version}.`
        : `${name} is unchanged, at version ${version}.`,
    );
  } catch (error) {
    throw error instanceof LineError ? new UsageError(`${file}:${error.line}: ${error.message}`) : error;
  }
}

export async function getPipeline(session: Session, name: string, flags: VersionFlags): Promise<void> {
  const pipeline = await fetchPipeline(session, name, versionOf(flags));
  await writeOut(
    session.output.isJson ? jsonLine(PipelineSchema, pipeline) : stringify(toJson(PipelineSchema, pipeline)),
  );
}

export function listPipelines(
  { rpc, namespace, output }: Session,
  flags: { readonly limit?: string },
): Promise<void> {
  const pipelines = pages(
    (page) => rpc(PipelineService).listPipelines(page),
    (page) => page.pipelines,
    flags.limit,
  );
  return output.list(PipelineSchema, pipelines, {
    columns: {
      NAME: (each) => each.name,
      VERSION: (each) => each.version,
      STORED: (each) => formatTime(each.createTime),
      DESCRIPTION: (each) => each.description,
    },
    empty: `No pipelines in the namespace ${namespace}.`,
  });
}

export async function graphPipeline(
  session: Session,
  name: string,
  flags: VersionFlags & { readonly mermaid?: boolean },
): Promise<void> {
  const pipeline = await fetchPipeline(session, name, versionOf(flags));
  const root = answered(pipeline.root);
  if (session.output.isJson) return writeOut(jsonLine(PipelineSchema, pipeline));
  if (flags.mermaid) return writeOut(mermaidOf(root));
  const lines = branchesOf<NodeSpec>(root, childrenOf).map(
    ({ indent, item }) =>
      [indent + item.name, [summaryOf(item), item.description].filter(Boolean).join(" · ")] as const,
  );
  return writeOut(fieldLines(lines));
}

export async function deletePipeline(
  { rpc, output }: Session,
  name: string,
  { dryRun, requestId }: { readonly dryRun?: boolean; readonly requestId?: string },
): Promise<void> {
  const response = await rpc(PipelineService).deletePipeline({ name, requestId, validateOnly: dryRun });
  const text = dryRun
    ? `The pipeline ${name} can be deleted. Nothing was changed.`
    : `Deleted the pipeline ${name}.`;
  await output.sentence(DeletePipelineResponseSchema, response, text);
}

export async function fetchPipeline({ rpc }: Session, name: string, version: number): Promise<Pipeline> {
  return answered((await rpc(PipelineService).getPipeline({ name, version })).pipeline);
}

async function readText(file: string, encoding: string | undefined): Promise<string> {
  let text = "";
  for await (const chunk of decodeText(readInput(file), encoding, writeNote)) {
    text += chunk;
    if (text.length > MAX_FILE_CHARS)
      throw new LineError(1, `the file has more than ${MAX_FILE_CHARS} characters, which no pipeline needs.`);
  }
  const undecoded = text.indexOf(UNDECODED);
  if (undecoded >= 0) throw new LineError(text.slice(0, undecoded).split("\n").length, UNDECODED_PROBLEM);
  return text;
}
