import { appendFile, copyFile, mkdir, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type EmbeddedPostgres, startEmbeddedPostgres } from "@belfry/store/embedded";
import pg from "pg";
import { atPort } from "../support/fault-proxy.js";
import { query } from "../support/query.js";
import { TcpProxy } from "../support/tcp-proxy.js";
import { until } from "./until.js";

const SETTINGS = { max_connections: 500, wal_keep_size: "256MB", wal_retrieve_retry_interval: "200ms" };
/** What a base backup leaves out. The standby streams the WAL that it needs. */
const LEFT_OUT = /^(postmaster\.(pid|opts)|pg_internal\.init.*|[0-9A-F]{24}.*)$/;

export interface Member extends EmbeddedPostgres {
  readonly clusterDir: string;
  readonly port: number;
}

/** A primary, at times a synchronous streaming standby, and an address that can be moved between them. */
export class PostgresPair {
  standby: Member | undefined;

  private constructor(
    public primary: Member,
    readonly address: TcpProxy,
  ) {}

  static async start(): Promise<PostgresPair> {
    const primary = await startMember(await mkdtemp(join(tmpdir(), "belfry-test-")));
    await query(primary.url, "create table public.writes ()");
    return new PostgresPair(primary, await new TcpProxy(primary.port).listen());
  }

  get url(): string {
    return atPort(this.primary.url, this.address.port);
  }

  restart(mode: "fast" | "immediate"): Promise<void> {
    return this.primary.restart(mode);
  }

  /** Makes a standby from a base backup, without stopping the primary. From then on commits wait for it. */
  async addStandby(parentDir = tmpdir()): Promise<Member> {
    const dataDir = await mkdtemp(join(parentDir, "belfry-test-"));
    const clusterDir = join(dataDir, "postgres", "cluster");
    const backup = new pg.Client(this.primary.url);
    await backup.connect();
    await backup.query("select pg_backup_start('standby', fast => true)");
    await copyTree(this.primary.clusterDir, clusterDir);
    const { rows } = await backup.query("select labelfile from pg_backup_stop(wait_for_archive => false)");
    await backup.end();
    await writeFile(join(clusterDir, "backup_label"), rows[0].labelfile);
    await copyFile(join(this.primary.clusterDir, "../password"), join(clusterDir, "../password"));
    await follow(clusterDir, this.primary);
    this.standby = await startMember(dataDir);
    await this.#waitFor("*");
    await until("the standby is synchronous", async () => {
      const caughtUp = "select from pg_stat_replication where sync_state = 'sync' and state = 'streaming'";
      return (await query(this.primary.url, caughtUp)).length > 0;
    });
    // All that was answered before then has reached it, once one more commit has.
    await this.writable();
    return this.standby;
  }

  async removeStandby(): Promise<void> {
    await this.#waitFor("");
    await this.standby?.stop();
    this.standby = undefined;
  }

  /** The primary crashes, the standby takes its place, and the address moves. */
  async failOver(afterMove = async () => {}): Promise<void> {
    const old = this.primary;
    await old.restart("immediate", async () => {
      await this.#promote();
      this.moveAddress();
      await afterMove();
    });
    // Only a restart can crash it. It has come back where nothing leads.
    await old.stop();
  }

  /** The primary stops cleanly, and comes back as the standby of its standby. The address has yet to move. */
  async switchOver(): Promise<void> {
    const old = this.primary;
    await old.restart("fast", async () => {
      await this.#promote();
      await follow(old.clusterDir, this.primary);
    });
    this.standby = old;
  }

  moveAddress(): void {
    this.address.targetPort = this.primary.port;
  }

  /** Waits until a write at the address commits, and gives that time. */
  async writable(): Promise<number> {
    await until("the database takes a write", () =>
      query(this.url, "insert into public.writes default values"),
    );
    return Date.now();
  }

  async stop(): Promise<void> {
    this.address.close();
    await this.standby?.stop();
    await this.primary.stop();
  }

  async #promote(): Promise<void> {
    [this.primary, this.standby] = [this.standby, undefined];
    await query(this.primary.url, "select pg_promote()");
  }

  async #waitFor(standbyNames: string): Promise<void> {
    await query(this.primary.url, `alter system set synchronous_standby_names = '${standbyNames}'`);
    await query(this.primary.url, "select pg_reload_conf()");
  }
}

/** A pair that ends with the test. */
export async function startPair({ onTestFinished }): Promise<PostgresPair> {
  const postgres = await PostgresPair.start();
  onTestFinished(() => postgres.stop());
  return postgres;
}

async function startMember(dataDir: string): Promise<Member> {
  const postgres = await startEmbeddedPostgres({ dataDir, settings: SETTINGS });
  return {
    ...postgres,
    clusterDir: join(dataDir, "postgres", "cluster"),
    port: Number(new URL(postgres.url).port),
    async stop() {
      await postgres.stop();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}

async function follow(clusterDir: string, primary: Member): Promise<void> {
  await writeFile(join(clusterDir, "standby.signal"), "");
  await appendFile(
    join(clusterDir, "postgresql.auto.conf"),
    `primary_conninfo = '${primary.url}'\nsynchronous_standby_names = ''\n`,
  );
}

/** Files come and go while Postgres runs, and the WAL makes up for it. */
async function copyTree(from: string, to: string): Promise<void> {
  await mkdir(to, { recursive: true, mode: 0o700 });
  for (const entry of await readdir(from, { withFileTypes: true })) {
    if (LEFT_OUT.test(entry.name)) continue;
    const copy = entry.isDirectory() ? copyTree : copyFile;
    await copy(join(from, entry.name), join(to, entry.name)).catch((error) => {
      if (error.code !== "ENOENT") throw error;
    });
  }
}
