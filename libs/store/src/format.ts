import { sql } from "kysely";
import type { Session } from "./database.js";

/** The format that this release writes. It reads that and all before it. */
export const FORMAT = 2;

/** Raises the database's level to `FORMAT`, unless a replica that does not read that has a lease. Gives the level. */
export async function raiseFormat(session: Session): Promise<number> {
  const [row] = await session.rows(
    sql<{ level: number }>`select ${session.table("raise_format")}(${FORMAT}) as level`,
  );
  return row?.level ?? 0;
}

export async function readFormat(session: Session): Promise<number> {
  const [row] = await session.rows(sql<{ level: number }>`select level from ${session.table("format")}`);
  return row?.level ?? 0;
}

/** For a command that takes no lease. It refuses a later format, and says which of these tables the schema has. */
export async function tablesToAudit(session: Session, names: readonly string[]): Promise<string[]> {
  const rows = await session.rows(
    sql<{ name: string }>`select tablename as name from pg_tables where schemaname = ${session.schema}`,
  );
  const present = new Set(rows.map(({ name }) => name));
  const level = present.has("format") ? await readFormat(session) : undefined;
  if (level !== undefined && level > FORMAT)
    throw new Error(
      `this database is at format ${level}, and this release reads only format ${FORMAT}. Run a newer Belfry.`,
    );
  // A table that a later migration brings has no rows before it. Any other must be there.
  return names.filter((name) => level !== undefined || name !== "requests");
}
