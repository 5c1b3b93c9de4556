import type pg from "pg";
import type { Client } from "./log-in.js";
import { settingsForSession } from "./session-settings.js";
import type { SessionKind } from "./url/read-destination.js";

/** What is at the other end of a connection. Times are text that no setting changes. */
export interface Backend {
  readonly pid: number;
  /** With the pid it names the backend, as pids are used again. Null if the role may not see it. */
  readonly startedAt: string | null;
  /** Names the run of the server. */
  readonly serverStartedAt: string;
  readonly serverVersion: number;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
  /** Then each transaction may go to another backend, and the pid means nothing. */
  readonly isPooled: boolean;
}

export const READ_ONLY_TRANSACTION = "25006";

/** It leaves nothing behind, since it may be running on a pooler's connection. A standby refuses serializable. */
const ASK = `
  set transaction isolation level read committed;
  set local statement_timeout = 0;
  set local lock_timeout = 0;
  set local search_path = pg_catalog, pg_temp;
  select pg_backend_pid() as pid,
    (select extract(epoch from backend_start)::text from pg_stat_get_activity(pg_backend_pid())) as "startedAt",
    extract(epoch from pg_postmaster_start_time())::text as "serverStartedAt",
    current_setting('server_version_num')::int as "serverVersion",
    pg_is_in_recovery() as "isStandby",
    current_setting('transaction_read_only')::boolean as "isReadOnly"`;

export async function handshake(client: Client): Promise<Backend> {
  const results = (await client.query(ASK)) as unknown as pg.QueryResult<Omit<Backend, "isPooled">>[];
  const found = results.at(-1)?.rows[0];
  if (!found) throw new Error("the server did not say what it is.");
  // A pooler makes up the pid that it gives at login, since cancel requests must come to it.
  const isPooled = found.pid !== client.processID;
  if (!isPooled) {
    await client.query(
      `set transaction isolation level read committed; set statement_timeout = 0; ${settingsForSession(found.serverVersion)}`,
    );
  }
  return { ...found, isPooled };
}

/** Why a server will not do, if it will not. */
export function objectionTo(backend: Backend, kind: SessionKind): Error | undefined {
  const { isStandby, isReadOnly } = backend;
  if ((kind === "read-write" && isReadOnly) || (kind === "primary" && isStandby)) {
    const why = isStandby ? "it is a standby" : "default_transaction_read_only is on";
    return Object.assign(new Error(`the server is read-only and cannot take writes: ${why}.`), {
      code: READ_ONLY_TRANSACTION,
    });
  }
  if ((kind === "read-only" && !isReadOnly) || (kind === "standby" && !isStandby))
    return new Error(`target_session_attrs: the server is not ${kind === "standby" ? "a standby" : kind}.`);
  return undefined;
}
