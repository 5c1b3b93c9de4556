import type { TestServer } from "@belfry/testing";
import pg from "pg";
import { inject } from "vitest";
import { newSchema, SILENT } from "../support/own-server.js";
import type { Release } from "./releases.js";

export type Installation = Awaited<ReturnType<typeof newInstallation>>;

/** A database, empty or a copy of another, on which any release can be run. What is started ends with the test. */
export async function newInstallation(context, template = "template1") {
  const name = newSchema();
  await query(inject("databaseUrl"), `create database ${name} template ${template}`);
  const url = Object.assign(new URL(inject("databaseUrl")), { pathname: name }).href;
  const [clients, servers] = [[], []];
  context.onTestFinished(async () => {
    await Promise.all(clients.map((belfry) => belfry.close({ grace: 0 })));
    await Promise.all(servers.map((server) => server.kill()));
  });
  const sql = (text: string, values?: unknown[]) => query(url, text, values);

  return {
    url,
    sql,
    async start(release: Release, options = {}): Promise<TestServer> {
      const server = await release.startServer({ databaseUrl: url, ...options });
      servers.push(server);
      return server;
    },
    connect(release: Release, { address }: { readonly address: string }, options = {}) {
      const belfry = new release.sdk.Belfry({ address, logger: SILENT, timeout: "60s", ...options });
      clients.push(belfry);
      return belfry;
    },
    /** Runs a command that goes to Postgres itself. */
    run: (release: Release, ...args: string[]) => release.run(args, { BELFRY_DATABASE_URL: url }),
    /** No server may be running. */
    copy: () => newInstallation(context, name),
    level: async (): Promise<number> => (await sql("select level from belfry.format"))[0].level,
    /** The id of each lease, by its replica's address. */
    leases: async (): Promise<Record<string, string>> =>
      Object.fromEntries(
        (await sql("select * from belfry.replicas")).map(({ address, id }) => [address, id]),
      ),
    /** The addresses of the replicas that own partitions, with null if a partition has no owner. */
    owners: async (): Promise<(string | null)[]> =>
      (
        await sql(`select distinct address from belfry.partitions
                   left join belfry.replicas on replicas.id = owner order by address`)
      ).map(({ address }) => address),
  };
}

async function query(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}
