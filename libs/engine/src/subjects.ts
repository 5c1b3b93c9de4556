import type { Event } from "./event.js";
import { FIRING_SUBJECT } from "./firings/firing-subject.js";
import { EXECUTION_SUBJECT, GATE_SUBJECT, NODE_SUBJECT } from "./pipelines/pipeline-subjects.js";
import { LATEST_SUBJECT, VERSION_SUBJECT } from "./pipelines/stored-pipelines.js";
import { plainSubject } from "./plain-subject.js";
import type { Key, Kind, Request, State, Subjects } from "./state.js";
import { TIMER_SUBJECT } from "./timers/timer-subject.js";

/** What a subject waits for, which is where it stands in the heap and in the projection's indexes. */
export interface Placement {
  /** The queue in which it waits for a worker, if it does. */
  readonly queue: string | undefined;
  /** Its place in that queue, or else in lists. */
  readonly dueMs: number;
  readonly sequence: number;
  /** When it needs attention that takes no worker, such as a timeout. */
  readonly alarmMs: number | undefined;
}

/** One of the counts that are kept for each queue. */
export interface Tally {
  readonly queue: string;
  readonly count: "timers" | "running" | "dead";
}

/** What the partition must know of a kind of subject in order to hold, page and retain it. */
export interface SubjectKind<T> {
  placementOf(record: T): Placement;
  /** Whether it stays in memory although nothing is due: a worker may report on it at any moment. */
  isPinned(record: T): boolean;
  /** The subjects that a rule about it will read, so that they can be loaded together. */
  referencesOf(record: T): readonly Key[];
  tallyOf(record: T): Tally | undefined;
  /** Roughly the memory that it takes. */
  bytesOf(record: T): number;
  /** The oldest log position that a replay needs to rebuild it. */
  originOf(record: T): number;
  withOrigin(record: T, origin: number): T;
  /** The horizon that drops it: the position of its last change once it has finished, else Infinity. */
  expiryOf(record: T): number;
  /** The event that deletes it in place of a snapshot, if it has outlived its use. */
  dropIfUnwanted?(state: State, record: T): Event | undefined;
}

export const SUBJECTS: { readonly [K in Kind]: SubjectKind<Subjects[K]> } = {
  timer: TIMER_SUBJECT,
  firing: FIRING_SUBJECT,
  queue: plainSubject(true, 500),
  settings: plainSubject(true, 500),
  pipeline: LATEST_SUBJECT,
  version: VERSION_SUBJECT,
  execution: EXECUTION_SUBJECT,
  node: NODE_SUBJECT,
  gate: GATE_SUBJECT,
  request: { ...plainSubject<Request>(false, 600), expiryOf: ({ origin }) => origin },
};

/** Timers come before firings: retention must have dealt with a timer before the firings it makes. */
export const KINDS = Object.keys(SUBJECTS) as readonly Kind[];

/** The kinds of which each subject is known from start-up, so that one missing from memory does not exist. */
export const RESIDENT_KINDS: readonly Kind[] = ["queue", "settings", "pipeline"];
