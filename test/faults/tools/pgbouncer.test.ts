import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { runBelfry } from "../../support/belfry-process.js";
import { atPort, faultProxy } from "../../support/fault-proxy.js";
import { fileContext } from "../../support/file-context.js";
import { holding } from "../../support/holding.js";
import { expectUsualResults, IMPOSTOR, ODD_DEFAULTS } from "../../support/odd-defaults.js";
import { openDatabase, ownDatabase } from "../../support/own-database.js";
import { query } from "../../support/query.js";
import { freePorts, startPgbouncer } from "../daemons.js";
import { startPair } from "../postgres-pair.js";
import { ticking } from "../ticking.js";

const postgres = await startPair(fileContext());

/** A database of its own, and the URL that leads to it through PgBouncer in transaction mode. */
async function pooled(context, more = []) {
  const own = await ownDatabase(context, postgres.url);
  const directory = await mkdtemp(join(tmpdir(), "belfry-pooler-"));
  await chmod(directory, 0o711);
  context.onTestFinished(() => rm(directory, { recursive: true }));
  const [port] = await freePorts(1);
  const { stop } = await startPgbouncer(directory, port, own.url, more);
  context.onTestFinished(() => void stop());
  return { own, url: atPort(own.url, port) };
}

test("no default of the role changes what a statement gives", async (context) => {
  const { own, url } = await pooled(context);
  await query(own.url, IMPOSTOR);
  await own.setDefaults({ ...ODD_DEFAULTS, transaction_timeout: "150" });
  await expectUsualResults(openDatabase(context, url));
});

test("a server and the commands work under odd defaults", async (context) => {
  const { own, url } = await pooled(context);
  await own.setDefaults(ODD_DEFAULTS);
  const { own: server, log } = await ticking(context, { databaseUrl: own.adminUrl, serverUrl: url });
  const run = (line) =>
    runBelfry([...line.split(" "), "--schema", server.schema], { BELFRY_DATABASE_URL: url });
  expect(log()).not.toContain("failed");
  for (const line of ["token create ops --namespaces * --roles admin", "log verify", "log rebuild"])
    expect(await run(line)).toMatchObject({ code: 0 });
  expect((await run("token list")).output).toMatch(/ops +\* +admin +\d{4}-\d\d-\d\dT/);
});

test("the pooler's other clients find their backend as it was", async (context) => {
  const { own, url } = await pooled(context, ["default_pool_size = 1"]);
  await own.setDefaults(ODD_DEFAULTS);
  const settings = () =>
    query(
      `${url}?application_name=other`,
      "select pg_backend_pid(), name, setting from pg_settings where name !~ '^plpgsql'",
    );
  const before = await settings();
  const { loop } = openDatabase(context, url);
  await loop.query("select $1::int", [1]);
  await loop.transaction((session) => session.query("select", []));
  await expect(loop.query("select $1::int", ["x"])).rejects.toThrow("invalid input");
  expect(await settings()).toEqual(before);
});

test("a statement commits without another word from its sender", async (context) => {
  const { own, url } = await pooled(context);
  const proxy = await faultProxy(context, url);
  const { loop } = openDatabase(context, proxy.url);
  await loop.query("create table public.notes (note text)", []);
  proxy.swallowReplyTo = "frozen";
  loop.query("insert into public.notes values ($1)", ["frozen"]).catch(() => {});
  await expect.poll(() => query(own.url, "table notes"), { timeout: 9000 }).toEqual([{ note: "frozen" }]);
  expect((await own.backends()).filter(({ state }) => state.includes("in transaction"))).toEqual([]);
});

test("a statement that misses its deadline is ended on the server too", async (context) => {
  const { own, url } = await pooled(context);
  const lock = "select pg_advisory_xact_lock(1)";
  await holding(context, lock, own.adminUrl);
  await expect(openDatabase(context, url).leases.query(lock, [])).rejects.toThrow("did not answer");
  await expect.poll(async () => (await own.backends()).map(({ state }) => state)).toEqual(["idle"]);
});

test("a commit whose wait for the standby is cancelled fails", async (context) => {
  const { own, url } = await pooled(context);
  await query(own.url, "create table notes ()");
  await own.setDefaults({ client_min_messages: "error", synchronous_commit: "off" });
  const standby = await postgres.addStandby();
  await standby.restart("immediate", async () => {
    const outcome = openDatabase(context, url)
      .loop.query("insert into public.notes default values", [])
      .catch(({ message }) => message);
    const cancel =
      "select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep' and usename = $1";
    await expect.poll(() => own.admin(cancel, [own.name])).not.toEqual([]);
    expect(await outcome).toMatch("the wait for the synchronous standby was cancelled");
  });
  await postgres.removeStandby();
});

test("delivery resumes after a read-only spell, though the pooler would keep its read-only backends", async (context) => {
  const { own, url } = await pooled(context);
  const { resumes } = await ticking(context, { databaseUrl: own.adminUrl, serverUrl: url });
  await own.admin(`alter database ${own.name} set default_transaction_read_only = on`);
  await own.terminateAll();
  await sleep(2000);
  await own.admin(`alter database ${own.name} reset default_transaction_read_only`);
  await resumes();
});
