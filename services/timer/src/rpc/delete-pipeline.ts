import {
  accept,
  answer,
  type Context,
  type Decision,
  deletePipeline,
  findRequest,
  includesPipeline,
  lastDeletedVersion,
  pipelineInUse,
  pipelineNotFound,
  reject,
  type State,
  usesPipeline,
} from "@belfry/engine";
import type { DeletePipelineRequest, Plain } from "@belfry/protocol";
import { type Database, ExecutionQueries, TimerQueries } from "@belfry/store";
import type { Hosted } from "../cluster/partition-host.js";
import { fromPostgres } from "./from-postgres.js";
import { nameOfRequest, needsOf, noteDone } from "./named-request.js";
import { readName } from "./read/read-pipeline.js";

/** Its users are searched for in the projections. Any that come meanwhile are heard of as they are decided. */
export async function deleteUnusedPipeline(
  database: Database,
  hosted: Hosted,
  request: Plain<DeletePipelineRequest>,
): Promise<void> {
  const { partition } = hosted;
  const name = readName("name", request.name);
  const requestName = nameOfRequest("DeletePipeline", request.requestId, name);
  /** Answers whether this very request has deleted it. That no longer counts if it was taken back. */
  const isDone = (state: State, context: Context): Decision<boolean> => {
    const found = findRequest(state, requestName, context);
    if (found.kind === "rejected") return found;
    if (found.answer.isDone && found.answer.count <= lastDeletedVersion(state, name)) return answer(true);
    return state.get("pipeline", name) ? answer(false) : reject(pipelineNotFound("name", name, 0));
  };

  let use: string | undefined;
  const stopListening = partition.listen((event) => {
    if (usesPipeline(event, name)) use = "has just been used";
  });
  try {
    if (await partition.decide(isDone, needsOf(requestName))) return;
    const found = await findUse(database, hosted, name);
    await partition.decide((state, context) => {
      const done = isDone(state, context);
      if (done.kind === "rejected" || done.answer) return done.kind === "rejected" ? done : accept();
      use = found ?? use;
      if (use) return reject(pipelineInUse(name, use));
      const version = state.get("pipeline", name)?.pipeline?.version;
      return request.validateOnly
        ? accept()
        : noteDone(state, requestName, context, deletePipeline(state, name), version);
    });
  } finally {
    stopListening();
  }
}

async function findUse(
  { reads }: Database,
  { partition, info }: Hosted,
  name: string,
): Promise<string | undefined> {
  await partition.flush();
  const timerId = await fromPostgres(new TimerQueries(reads, info.id).findStarting(name));
  if (timerId) return `is started by the timer ${JSON.stringify(timerId)}`;
  const executionId = await fromPostgres(new ExecutionQueries(reads, info.id).findRunning(name));
  if (executionId) return `has the running execution ${JSON.stringify(executionId)}`;
  // Every partition has the same pipelines.
  for (const other of info.index === 0 ? await partition.read((state) => state.pipelineNames()) : []) {
    const includes = await partition.read((state) => {
      const stored = state.get("pipeline", other);
      return stored !== undefined && includesPipeline(stored, name);
    });
    if (includes) return `is included by the pipeline ${JSON.stringify(other)}`;
  }
  return undefined;
}
