import { expect, test } from "vitest";
import { runBelfry } from "../../support/belfry-process.js";
import { expectUsualResults, IMPOSTOR, ODD_DEFAULTS } from "../../support/odd-defaults.js";
import { openDatabase, ownDatabase } from "../../support/own-database.js";
import { query } from "../../support/query.js";

test("no default of the role changes what a statement gives", async (context) => {
  const own = await ownDatabase(context);
  await query(own.url, IMPOSTOR);
  await own.setDefaults(ODD_DEFAULTS);
  const [{ transaction_timeout }] = await own.admin(
    "select current_setting('transaction_timeout', true) as transaction_timeout",
  );
  if (transaction_timeout) await own.setDefaults({ transaction_timeout: "150" });
  await expectUsualResults(openDatabase(context, own.url));
});

test("a level of synchronous_commit that the operator chose is kept", async (context) => {
  const own = await ownDatabase(context);
  await own.setDefaults({ synchronous_commit: "remote_apply" });
  expect(await openDatabase(context, own.url).loop.query("show synchronous_commit", [])).toEqual([
    { synchronous_commit: "remote_apply" },
  ]);
});

test("a read-only database refuses a command that writes, and serves one that reads", async (context) => {
  const own = await ownDatabase(context);
  const token = (...args) => runBelfry(["token", ...args], { BELFRY_DATABASE_URL: own.url });
  await own.setDefaults(ODD_DEFAULTS);
  expect((await token("create", "ops", "--namespaces", "*", "--roles", "admin")).code).toBe(0);
  await own.setDefaults({ default_transaction_read_only: "on" });

  const [listed, revoked] = await Promise.all([token("list"), token("revoke", "ops")]);
  expect(listed.output).toMatch(/ops +\* +admin +\d{4}-\d\d-\d\dT/);
  expect(revoked.output).toBe(
    `belfry: Postgres at ${new URL(own.url).host}/${own.name}: the server is read-only and cannot take writes: default_transaction_read_only is on.\n`,
  );
});
