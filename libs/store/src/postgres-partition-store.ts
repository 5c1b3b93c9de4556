import type { Key } from "@belfry/engine";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "./database.js";
import { alsoTaking } from "./inbox.js";
import { BATCH_CODEC, LogReader } from "./log-reader.js";
import type { Found } from "./partition-store.js";
import {
  type Checkpoint,
  type CheckpointWrite,
  type Commit,
  Fenced,
  LOG_START,
  type LogMark,
  type Page,
  type PageRequest,
  type PartitionStore,
  type TakenRow,
} from "./partition-store.js";
import { readPage } from "./projections/read-page.js";
import { findPinned, findSubjects } from "./projections/read-subjects.js";
import { writeChanges } from "./projections/write-changes.js";

export class PostgresPartitionStore implements PartitionStore {
  readonly #session: Session;
  readonly #partitionId: number;
  readonly #epoch: number;
  readonly #append: string;
  /**
   * Begins a checkpoint, as the same check does the `append` function. The lock makes a takeover wait for a
   * write that has passed the check, and a write that waited for a takeover checks again and fails.
   */
  readonly #fence: RawBuilder<unknown>;

  constructor(session: Session, partitionId: number, epoch: number) {
    this.#session = session;
    this.#partitionId = partitionId;
    this.#epoch = epoch;
    this.#append = appendOf(session, [0, 0, 0, 0]).compile(session.db).sql;
    this.#fence = sql`select id from ${session.table("partitions")} where id = ${partitionId} and epoch = ${epoch} and claimed_on = pg_postmaster_start_time() for share`;
  }

  async readCheckpoint(): Promise<Checkpoint> {
    const [mark, counts, pinned] = await Promise.all([
      readCheckpointMark(this.#session, this.#partitionId),
      this.#session.db
        .selectFrom("queue_counts")
        .select(["queue", "timers", "running", "dead"])
        .where("partition_id", "=", this.#partitionId)
        .execute(),
      findPinned(this.#session, this.#partitionId),
    ]);
    return { ...mark, counts, pinned };
  }

  readLog(afterPosition: number): Promise<Commit[]> {
    return new LogReader(this.#session, this.#partitionId).after(afterPosition);
  }

  load(keys: readonly Key[]): Promise<Found[]> {
    return findSubjects(this.#session, this.#partitionId, keys);
  }

  readPage(request: PageRequest): Promise<Page> {
    return readPage(this.#session, this.#partitionId, request);
  }

  async append({ position, batch }: Commit, taken: readonly TakenRow[]): Promise<void> {
    const session = this.#session;
    const parameters = [this.#partitionId, this.#epoch, position, BATCH_CODEC.encode(batch)];
    // Nearly every commit is the plain statement, which is therefore compiled only once.
    const [row] = await (taken.length === 0
      ? session.query(this.#append, parameters)
      : session.rows(alsoTaking(session, appendOf(session, parameters), this.#partitionId, taken)));
    if (!(row as { appended: boolean }).appended) throw new Fenced();
  }

  async writeCheckpoint(write: CheckpointWrite): Promise<void> {
    if (!(await writeChanges(this.#session, this.#fence, write))) throw new Fenced();
  }
}

function appendOf(session: Session, parameters: readonly unknown[]): RawBuilder<unknown> {
  return sql`select ${session.table("append")}(${sql.join(parameters)}) as appended`;
}

export async function readCheckpointMark(session: Session, partitionId: number): Promise<LogMark> {
  const mark = await session.db
    .selectFrom("checkpoints")
    .select(["position", "next_sequence as nextSequence", "time_ms as timeMs"])
    .where("partition_id", "=", partitionId)
    .executeTakeFirst();
  return mark ?? LOG_START;
}
