import { parentPort } from "node:worker_threads";
import { type AnswerTo, type Job, runJob } from "@belfry/engine";
import { type JsonTask, type Transcoded, transcodeJson } from "../transport/parse-json-body.js";

export type Task = Job | JsonTask;

export type TaskAnswer<T extends Task> = T extends Job ? AnswerTo<T> : Transcoded;

// A task that throws ends the thread, which is how its caller learns of it.
parentPort?.on("message", (task: Task) =>
  parentPort?.postMessage(task.kind === "json" ? transcodeJson(task) : runJob(task)),
);
