import type {
  ExecutionRecord,
  FiringRecord,
  GateRecord,
  NodeRecord,
  PipelineRecord,
  Plain,
  QueueRecord,
  RequestRecord,
  SettingsRecord,
  TimerRecord,
} from "@belfry/protocol";

export type Timer = Plain<TimerRecord>;
export type Firing = Plain<FiringRecord>;
export type Queue = Plain<QueueRecord>;
export type Settings = Plain<SettingsRecord>;
export type StoredPipeline = Plain<PipelineRecord>;
export type Execution = Plain<ExecutionRecord>;
export type Node = Plain<NodeRecord>;
export type Gate = Plain<GateRecord>;
export type Request = Plain<RequestRecord>;

/** The things that events are about. Their records are immutable: a change makes a new one. */
export interface Subjects {
  timer: Timer;
  firing: Firing;
  queue: Queue;
  settings: Settings;
  /** The latest version of a pipeline. */
  pipeline: StoredPipeline;
  version: StoredPipeline;
  execution: Execution;
  node: Node;
  gate: Gate;
  request: Request;
}

export type Kind = keyof Subjects;

export interface Key<K extends Kind = Kind> {
  readonly kind: K;
  readonly id: string;
}

/** A partition's state, of which only a part need be in memory. */
export interface State {
  /** Undefined if there is no such subject. Throws `NotLoaded` if that is not yet known. */
  get<K extends Kind>(kind: K, id: string): Subjects[K] | undefined;
  /** For a subject that matters only if it is pinned in memory, such as a running firing. */
  getIfLoaded<K extends Kind>(kind: K, id: string): Subjects[K] | undefined;
  /** Queues, like the settings, are always in memory. */
  queues(): readonly Queue[];
  /** So are the names of the pipelines. */
  pipelineNames(): readonly string[];
  /** What a queue has that keeps it from being deleted, in words. Undefined if it has nothing. */
  useOfQueue(name: string): string | undefined;
}

export interface MutableState extends State {
  /** Undefined deletes the subject. */
  put<K extends Kind>(kind: K, id: string, record: Subjects[K] | undefined): void;
}

/**
 * A rule needs subjects that are not in memory. Rules change nothing, so whoever runs them can
 * load these and run the rule again.
 */
export class NotLoaded extends Error {
  constructor(
    readonly keys: readonly Key[],
    /** Those that will probably be needed next. They are loaded too, as far as a bound on bytes allows. */
    readonly ahead: readonly Key[] = [],
  ) {
    super("subjects are not loaded");
  }
}

/** A subject with its record. */
export interface Entry<K extends Kind = Kind> extends Key<K> {
  readonly record: Subjects[K];
}
