import { codec, LogBatchSchema } from "@belfry/protocol";
import { type RawBuilder, sql } from "kysely";
import type { Session } from "./database.js";
import type { Commit } from "./partition-store.js";

export const BATCH_CODEC = codec(LogBatchSchema, "stored");

const MAX_READ_ROWS = 500;
const MAX_READ_BYTES = 1024 * 1024;
/** Where each column's bytes begin in a row of a binary copy. */
const AT = { position: 6, events: 18 };

/** Reads a partition's log, a bounded piece at a time. It needs no lease. */
export class LogReader {
  constructor(
    private readonly session: Session,
    private readonly partitionId: number,
    /** A piece ends with the commit that reaches this. */
    private readonly maxBytes = MAX_READ_BYTES,
  ) {}

  /** The next commits after a position. */
  after(position: number): Promise<Commit[]> {
    return this.#read(sql`position > ${sql.lit(position)}`);
  }

  /** The first of the commits at these positions that are still retained. */
  at(positions: readonly number[]): Promise<Commit[]> {
    return this.#read(sql`position = any(array[${sql.join(positions.map(sql.lit))}]::bigint[])`);
  }

  /** The positions of the oldest and the newest commit that are retained; 1 and 0 for an empty log. */
  async range(): Promise<{ readonly first: number; readonly last: number }> {
    const end = (direction: "asc" | "desc"): RawBuilder<unknown> => sql`(
      select position from ${this.session.table("log")}
      where partition_id = ${this.partitionId} order by position ${sql.raw(direction)} limit 1)`;
    const [row] = await this.session.rows(
      sql<{
        first: number | null;
        last: number | null;
      }>`select ${end("asc")} as first, ${end("desc")} as last`,
    );
    return { first: row?.first ?? 1, last: row?.last ?? 0 };
  }

  /** A binary copy, since a large commit takes long to read as hexadecimal text. A copy takes no parameters. */
  async #read(condition: RawBuilder<unknown>): Promise<Commit[]> {
    const rows = await this.session.rows(sql<Buffer>`copy (
      select position::float8, events from (
        select position, events, sum(length(events)) over (order by position) - length(events) as bytes_before
        from ${this.session.table("log")}
        where partition_id = ${sql.lit(this.partitionId)} and ${condition}
        order by position limit ${sql.lit(MAX_READ_ROWS)}
      ) as commits
      where bytes_before < ${sql.lit(this.maxBytes)} order by commits.position) to stdout (format binary)`);
    return rows.map((row) => ({
      position: row.readDoubleBE(AT.position),
      batch: BATCH_CODEC.decode(row.subarray(AT.events)),
    }));
  }
}
