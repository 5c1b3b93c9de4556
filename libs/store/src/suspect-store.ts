import type { Kind } from "@belfry/engine";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "./database.js";

/** A subject's due work, or one command for it, that has been under way when its partition ended. */
export interface Suspect {
  /** Follows from the kind, the id and the command. */
  readonly key: string;
  readonly kind: Kind;
  readonly id: string;
  /** For a node, if that is known. */
  readonly executionId: string;
  /** Empty for due work. */
  readonly command: string;
  /** How many times in a row. */
  readonly strikes: number;
  readonly cause: string;
  readonly struckMs: number;
}

/** What a partition's owners tell each other of their failures. Like the leases, it is no part of the log. */
export interface SuspectStore {
  /** `takeoverCount` is how many owners in a row have gone, or failed for no known subject, before they had run for long. */
  read(): Promise<{ readonly takeoverCount: number; readonly suspects: readonly Suspect[] }>;
  setTakeoverCount(count: number): Promise<void>;
  put(suspect: Suspect): Promise<void>;
  delete(keys: readonly string[]): Promise<void>;
}

/** An owner that has been replaced writes nothing. */
export class PostgresSuspectStore implements SuspectStore {
  readonly #owned: RawBuilder<unknown>;

  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
    epoch: number,
  ) {
    this.#owned = sql`select id from ${session.table("partitions")} where id = ${partitionId} and epoch = ${epoch}`;
  }

  async read(): ReturnType<SuspectStore["read"]> {
    const { session, partitionId } = this;
    const [row] = await session.rows(sql<Awaited<ReturnType<SuspectStore["read"]>>>`
      select takeover_count as "takeoverCount", (
        select coalesce(json_agg(json_build_object(
          'key', key, 'kind', kind, 'id', id, 'executionId', execution_id, 'command', command, 'strikes', strikes,
          'cause', cause, 'struckMs', floor(extract(epoch from struck_at) * 1000))), '[]')
        from ${session.table("suspects")} where partition_id = ${partitionId}) as suspects
      from ${session.table("partitions")} where id = ${partitionId}`);
    return row ?? { takeoverCount: 0, suspects: [] };
  }

  async setTakeoverCount(count: number): Promise<void> {
    await this.session.rows(
      sql`update ${this.session.table("partitions")} set takeover_count = ${count} where id = (${this.#owned})`,
    );
  }

  async put({ key, kind, id, executionId, command, strikes, cause }: Suspect): Promise<void> {
    await this.session.rows(sql`
      insert into ${this.session.table("suspects")} (partition_id, key, kind, id, execution_id, command, strikes, cause)
      select owned.id, ${key}, ${kind}, ${id}, ${executionId}, ${command}, ${strikes}, ${cause} from (${this.#owned}) as owned
      on conflict (partition_id, key) do update set strikes = excluded.strikes, cause = excluded.cause, struck_at = now()`);
  }

  async delete(keys: readonly string[]): Promise<void> {
    await this.session.rows(sql`
      delete from ${this.session.table("suspects")} where partition_id = (${this.#owned}) and key = any(${keys}::text[])`);
  }
}
