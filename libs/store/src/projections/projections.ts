import type { Key } from "@belfry/engine";
import { type Kind, type Subjects, stateOfOutcome, stateOfTimer, type Timer, workOf } from "@belfry/engine";
import {
  codec,
  ExecutionRecordSchema,
  ExecutionState,
  FiringRecordSchema,
  FiringState,
  GateRecordSchema,
  NodeRecordSchema,
  PipelineRecordSchema,
  QueueRecordSchema,
  RequestRecordSchema,
  SettingsRecordSchema,
  TimerRecordSchema,
  TimerState,
} from "@belfry/protocol";
import type { Found } from "../partition-store.js";
import { DamagedRecord } from "./damaged-record.js";
import { laneOf, WAITING } from "./lane.js";
import { namesOf, type Projection, projection } from "./projection.js";

export const TIMER_STATE_NAMES = namesOf(TimerState);
export const EXECUTION_STATE_NAMES = namesOf(ExecutionState);
const FIRING_STATE_NAMES = namesOf(FiringState);

export const PROJECTIONS: { readonly [K in Kind]: Projection<Subjects[K]> } = {
  timer: projection("timer", codec(TimerRecordSchema, "stored"), {
    table: "timers",
    hasAlarms: true,
    columns: [
      {
        name: "lane",
        type: "bigint",
        value: (timer, { queue }) => laneOf(queue ? WAITING : stateOfTimer(timer), workOf(timer).queue),
      },
      { name: "queue", type: "text", value: (timer) => workOf(timer).queue },
      { name: "state", type: "text", value: (timer) => TIMER_STATE_NAMES[stateOfTimer(timer)] },
      { name: "labels", type: "jsonb", value: labelsOf },
    ],
  }),
  firing: projection("firing", codec(FiringRecordSchema, "stored"), {
    table: "firings",
    hasAlarms: true,
    columns: [
      {
        name: "lane",
        type: "bigint",
        value: (firing, { queue }) => laneOf(queue ? WAITING : firing.state, workOf(firing).queue),
      },
      { name: "queue", type: "text", value: (firing) => workOf(firing).queue },
      { name: "state", type: "text", value: (firing) => FIRING_STATE_NAMES[firing.state] },
      { name: "timer_id", type: "text", value: (firing) => firing.timerId },
      { name: "attempt", type: "bigint", value: (firing) => firing.attempt },
      { name: "last_error", type: "text", value: (firing) => firing.lastError },
    ],
  }),
  queue: projection("queue", codec(QueueRecordSchema, "stored"), { table: "queues" }),
  settings: projection("settings", codec(SettingsRecordSchema, "stored"), { table: "settings" }),
  pipeline: projection("pipeline", codec(PipelineRecordSchema, "stored"), {
    table: "pipelines",
    columns: [{ name: "version", type: "bigint", value: ({ pipeline }) => pipeline?.version }],
  }),
  version: projection("version", codec(PipelineRecordSchema, "stored"), { table: "pipeline_versions" }),
  execution: projection("execution", codec(ExecutionRecordSchema, "stored"), {
    table: "executions",
    columns: [
      { name: "pipeline", type: "text", value: (execution) => execution.pipeline },
      { name: "state", type: "text", value: ({ outcome }) => EXECUTION_STATE_NAMES[stateOfOutcome(outcome)] },
    ],
  }),
  node: projection("node", codec(NodeRecordSchema, "stored"), {
    table: "nodes",
    hasAlarms: true,
    columns: [
      { name: "execution_id", type: "text", value: (node) => node.executionId },
      { name: "state", type: "text", value: ({ outcome }) => EXECUTION_STATE_NAMES[stateOfOutcome(outcome)] },
    ],
  }),
  gate: projection("gate", codec(GateRecordSchema, "stored"), { table: "gates" }),
  request: projection("request", codec(RequestRecordSchema, "stored"), { table: "requests" }),
};

/** Every table that can be rebuilt from the log. */
export const DERIVED_TABLES = [
  "checkpoints",
  "queue_counts",
  ...Object.values(PROJECTIONS).map(({ table }) => table),
];

export interface SubjectRow {
  readonly kind: Kind;
  readonly record: Buffer;
}

/** A subject that exists. Its record is left out if there was no room for it. */
export interface FoundRow extends Key {
  readonly record: Buffer | null;
}

export function foundOf({ kind, id, record }: FoundRow): Found {
  try {
    return { kind, id, record: record ? PROJECTIONS[kind].decode(record) : undefined };
  } catch (error) {
    if (error instanceof DamagedRecord) return { kind, id, record: undefined, damage: error };
    throw error;
  }
}

function labelsOf(timer: Timer): string | undefined {
  const { labels } = workOf(timer);
  for (const _ in labels) return JSON.stringify(labels);
  return undefined;
}
