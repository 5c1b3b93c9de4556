import {
  apply,
  type Key,
  type Kind,
  type MutableState,
  SUBJECTS,
  type Subjects,
  stampedEvents,
  subjectsOf,
  Tallies,
} from "@belfry/engine";
import { sql } from "kysely";
import type { Session } from "../database.js";
import type { LogReader } from "../log-reader.js";
import { LOG_START, type LogMark, type SubjectChange } from "../partition-store.js";
import { loadSubjects } from "../projections/read-subjects.js";
import { writeChanges } from "../projections/write-changes.js";

const FLUSH_BYTES = 64 * 1024 * 1024;

export interface Replayed extends LogMark {
  readonly commitCount: number;
  readonly eventCount: number;
  /** The retention horizon at the end. */
  readonly horizon: number;
}

/** The log cannot be the whole truth: rows are missing from it. */
export class BrokenLog extends Error {
  override readonly name = "BrokenLog";
}

/** Replays the retained log, up to a position, into empty projections, in bounded memory. */
export async function replayLog(
  log: LogReader,
  lastPosition: number,
  target: Session,
  partitionId: number,
): Promise<Replayed> {
  const { first } = await log.range();
  const state = new ReplayState(target, partitionId);
  let mark: LogMark = { ...LOG_START, position: first - 1 };
  let [eventCount, horizon] = [0, 0];

  while (mark.position < lastPosition) {
    const commits = (await log.after(mark.position)).filter((commit) => commit.position <= lastPosition);
    if (commits.length === 0) throw new BrokenLog(`the log lacks position ${mark.position + 1}`);
    await state.load(commits.flatMap((commit) => subjectsOf(commit.batch.events)));
    for (const { position, batch } of commits) {
      if (position !== mark.position + 1) throw new BrokenLog(`the log lacks position ${mark.position + 1}`);
      for (const [event, stamp] of stampedEvents(batch, position)) {
        apply(state, event, stamp);
        if (event.change.case === "settingsChanged") horizon = event.change.value.settings?.horizon ?? 0;
        mark = { position, nextSequence: stamp.sequence + 1, timeMs: stamp.timeMs };
      }
      eventCount += batch.events.length;
    }
    if (state.bytes > FLUSH_BYTES) await state.flush(mark);
  }
  if (first > horizon + 1)
    throw new BrokenLog(`the log begins at position ${first}, but retention has only passed ${horizon}`);
  await state.flush(mark);
  return { ...mark, commitCount: mark.position - first + 1, eventCount, horizon };
}

type Held<K extends Kind = Kind> = SubjectChange<K> & { readonly record: Subjects[K] | undefined };

/** The subjects touched since the last flush. */
class ReplayState implements MutableState {
  bytes = 0;
  readonly #changes = new Map<string, Held>();
  readonly #tallies = new Tallies();

  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
  ) {}

  get<K extends Kind>(kind: K, id: string): Subjects[K] | undefined {
    return this.#changes.get(`${kind}:${id}`)?.record as Subjects[K] | undefined;
  }

  readonly getIfLoaded = this.get;

  queues(): never {
    throw new Error("invariant broken: applying an event reads only its own subjects");
  }

  readonly pipelineNames = this.queues;
  readonly useOfQueue = this.queues;

  put<K extends Kind>(kind: K, id: string, record: Subjects[K] | undefined): void {
    const before = this.#changes.get(`${kind}:${id}`) as Held<K> | undefined;
    this.#tallies.track(kind, before?.record, record);
    // Queues and settings are written whole without being loaded, so they may well have a row.
    this.#hold({ kind, id, record, isStored: before?.isStored ?? true });
  }

  async load(keys: readonly Key[]): Promise<void> {
    const missing: Key[] = [];
    for (const key of keys) {
      if (this.#changes.has(`${key.kind}:${key.id}`)) continue;
      missing.push(key);
      this.#hold({ ...key, record: undefined, isStored: false });
    }
    for (const entry of await loadSubjects(this.session, this.partitionId, missing))
      this.#hold({ ...entry, isStored: true });
  }

  async flush(mark: LogMark): Promise<void> {
    const write = { ...mark, changes: [...this.#changes.values()], counts: this.#tallies.takeChanged() };
    await writeChanges(this.session, sql`select ${this.partitionId}::int as id`, write);
    this.#changes.clear();
    this.bytes = 0;
  }

  #hold<K extends Kind>(change: Held<K>): void {
    this.#changes.set(`${change.kind}:${change.id}`, change);
    this.bytes += change.record ? SUBJECTS[change.kind].bytesOf(change.record) : 100;
  }
}
