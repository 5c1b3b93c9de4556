import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbeddedPostgres } from "@belfry/store/embedded";
import { buildRelease1 } from "../upgrade/release-1.ts";
import { query } from "./query.ts";

const SETTINGS = { shared_buffers: "1GB", max_wal_size: "8GB", max_connections: 200 };
/** For every contestant, as docs/server.md advises for a busy server. */
const NODE_OPTIONS = "--max-semi-space-size=32";

/** A contestant: the first release's server, SDK and trial, built from the history. */
export const RELEASE_1 = "release-1";

export interface Arena {
  readonly postgresVersion: string;
  /** Runs trial.ts in a new process, on a new database. */
  trial<Result>(name: string, work: string): Promise<Result>;
  close(): Promise<void>;
}

/** The one Postgres that all contestants use, with fsync on. */
export async function openArena(): Promise<Arena> {
  const dataDir = await mkdtemp(join(tmpdir(), "belfry-bench-"));
  const postgres = await startEmbeddedPostgres({ dataDir, settings: SETTINGS });
  const [server] = await query<{ version: string; durable: boolean }>(
    postgres.url,
    "select current_setting('server_version') as version, current_setting('fsync')::bool and current_setting('synchronous_commit') = 'on' as durable",
  );
  if (!server?.durable) throw new Error("Postgres is not durable");

  return {
    postgresVersion: server.version,
    async trial<Result>(name: string, work: string): Promise<Result> {
      for (const statement of [
        "drop database if exists trial with (force)",
        "create database trial",
        "checkpoint",
      ])
        await query(postgres.url, statement);
      const env = {
        ...process.env,
        NODE_OPTIONS,
        BENCH_DATABASE_URL: Object.assign(new URL(postgres.url), { pathname: "/trial" }).href,
      };
      const child =
        name === RELEASE_1
          ? fork(join(await buildRelease1(), "test/bench/trial.ts"), ["belfry", work], { env })
          : fork(join(import.meta.dirname, "trial.ts"), [name, work], { env });
      let report: { result: Result } | undefined;
      child.on("message", (message: { result: Result }) => {
        report = message;
      });
      await once(child, "close");
      if (!report) throw new Error(`${name} ${work} failed`);
      return report.result;
    },
    async close() {
      await postgres.stop();
      await rm(dataDir, { recursive: true });
    },
  };
}
