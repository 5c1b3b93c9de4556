/** What Belfry's statements take for granted, whatever the server, the database, the role or the URL has set. */
const SETTINGS = {
  // Deadlines are kept on this side.
  statement_timeout: "0",
  lock_timeout: "0",
  idle_in_transaction_session_timeout: "0",
  exit_on_error: "off",
  // The warning that a commit did not reach the standby must arrive.
  client_min_messages: "warning",
  search_path: "pg_catalog, pg_temp",
  datestyle: "ISO, MDY",
  intervalstyle: "postgres",
  timezone: "UTC",
  bytea_output: "hex",
  extra_float_digits: "1",
  standard_conforming_strings: "on",
  array_nulls: "on",
  transform_null_equals: "off",
  quote_all_identifiers: "off",
  row_security: "on",
  gin_fuzzy_search_limit: "0",
  "plpgsql.extra_errors": "none",
};

const FIRST_WITH_TRANSACTION_TIMEOUT = 170_000;
/** The pool closes an idle connection after this. */
export const MAX_IDLE_MS = 60_000;

/** For a direct connection, once. */
export function settingsForSession(serverVersion: number): string {
  return setAll(serverVersion, "session", {
    default_transaction_isolation: "read committed",
    // Ends a backend whose socket has gone deaf, even if no connection is to be had for terminating it.
    idle_session_timeout: `${2 * MAX_IDLE_MS}`,
  });
}

/** Behind a pooler, for each transaction. It cannot set the isolation, which must be chosen before any query. */
export function settingsForTransaction(serverVersion: number): string {
  return setAll(serverVersion, "transaction", {});
}

/** One statement, which gives no rows. */
function setAll(serverVersion: number, scope: "session" | "transaction", more: object): string {
  const newer = serverVersion >= FIRST_WITH_TRANSACTION_TIMEOUT ? { transaction_timeout: "0" } : {};
  const set = (name: string, value: string): string =>
    `pg_catalog.set_config('${name}', '${value}', ${scope === "transaction"})`;
  const calls = Object.entries({ ...newer, ...SETTINGS, ...more }).map(([name, value]) => set(name, value));
  // "On" is set too, so that a reload cannot turn it off. The other levels are the operator's choice.
  const durable = `case when pg_catalog.current_setting('synchronous_commit') in ('off', 'on') then ${set("synchronous_commit", "on")} end`;
  return `select where array[${[...calls, durable].join(", ")}] is null`;
}
