import { Database } from "@belfry/store";
import { inject } from "vitest";
import { newSchema } from "./own-server.js";
import { query } from "./query.js";

/** A role that is no superuser, with a database of the same name. Both end with the test. */
export async function ownDatabase({ onTestFinished }, adminUrl = inject("databaseUrl")) {
  const name = newSchema();
  const admin = (text, values?) => query(adminUrl, text, values);
  await admin(`create role ${name} login password 'secret'`);
  await admin(`create database ${name} owner ${name}`);
  onTestFinished(async () => {
    await admin(`drop database ${name} with (force)`);
    await admin(`drop role ${name}`);
  });
  const asAdmin = Object.assign(new URL(adminUrl), { pathname: `/${name}` });
  return {
    name,
    admin,
    /** The same database, for a superuser. */
    adminUrl: asAdmin.href,
    url: Object.assign(new URL(asAdmin), { username: name, password: "secret" }).href,
    backends: () => admin("select pid, state, wait_event from pg_stat_activity where usename = $1", [name]),
    terminateAll: () =>
      admin("select pg_terminate_backend(pid) from pg_stat_activity where usename = $1", [name]),
    async setDefaults(settings: Record<string, string>) {
      for (const [setting, value] of Object.entries(settings))
        await admin(`alter role ${name} set ${setting} = ${value}`);
    },
  };
}

/** A `Database` that is closed when the test ends. */
export function openDatabase({ onTestFinished }, url, options = {}) {
  const database = new Database({ url, schema: "belfry", ...options });
  onTestFinished(() => database.close());
  return database;
}
