import { sql } from "kysely";
import { expect } from "vitest";

/** A legal default for each setting that could change what a statement does or gives. */
export const ODD_DEFAULTS = {
  default_transaction_isolation: "serializable",
  statement_timeout: "150",
  lock_timeout: "1",
  idle_in_transaction_session_timeout: "150",
  datestyle: "'SQL, DMY'",
  intervalstyle: "sql_standard",
  timezone: "'Asia/Kathmandu'",
  bytea_output: "escape",
  extra_float_digits: "-10",
  standard_conforming_strings: "off",
  array_nulls: "off",
  transform_null_equals: "on",
  quote_all_identifiers: "on",
  search_path: "public, pg_catalog",
  client_min_messages: "error",
  client_encoding: "LATIN1",
  synchronous_commit: "off",
  exit_on_error: "on",
};

/** What `search_path` would find first. */
export const IMPOSTOR =
  "create function public.upper(text) returns text language sql as $$ select 'impostor' $$";

const SAMPLE = String.raw`
  select current_setting('transaction_isolation') as isolation, current_setting('synchronous_commit') as commit,
    current_setting('lock_timeout') as lock, current_setting('client_min_messages') as messages,
    '2030-02-01 03:04:05Z'::timestamptz as time, '2030-02-01 03:04:05Z'::timestamptz::text as "timeText",
    '1 day 2 hours'::interval::text as span, '\x00ff'::bytea::text as bytes, 0.1::float8 + 0.2 as sum,
    ('{NULL}'::text[])[1] as element, (1 = null) as unknown, quote_ident('a') as name, upper('a'::text), chr(8364) as euro`;
const USUAL = {
  isolation: "read committed",
  commit: "on",
  lock: "0",
  messages: "warning",
  time: new Date("2030-02-01T03:04:05Z"),
  timeText: "2030-02-01 03:04:05+00",
  span: "1 day 02:00:00",
  bytes: "\\x00ff",
  sum: 0.30000000000000004,
  element: null,
  unknown: null,
  name: "a",
  upper: "A",
  euro: "€",
};

/** Holds each way of sending a statement to the results that Postgres's own defaults give. */
export async function expectUsualResults({ loop, maintenance }) {
  expect(await loop.query(SAMPLE, [])).toEqual([USUAL]);
  expect(await loop.query(`${SAMPLE} where $1`, [true])).toEqual([USUAL]);
  const [copied] = await loop.query(
    `copy (select isolation || span from (${SAMPLE}) as sample) to stdout (format binary)`,
    [],
  );
  expect(String(copied.subarray(6))).toBe("read committed1 day 02:00:00");
  await loop.query("select pg_sleep(0.2)", []);
  await expect(loop.query("select 1 / 0", [])).rejects.toMatchObject({ severity: "ERROR" });

  await maintenance.transaction(async (session) => {
    // Longer than a transaction may be idle.
    await loop.query("select pg_sleep(0.2)", []);
    expect(await session.query(SAMPLE, [])).toEqual([{ ...USUAL, isolation: "repeatable read" }]);
    await session.rows(sql`set local lock_timeout = '7s'`);
    expect(await session.query(`${SAMPLE} where $1`, [true])).toMatchObject([{ lock: "7s" }]);
  }, "repeatable read");
  const plain = await loop.unqualified.transaction().execute((begun) => sql.raw(SAMPLE).execute(begun));
  expect(plain.rows).toEqual([USUAL]);
}
