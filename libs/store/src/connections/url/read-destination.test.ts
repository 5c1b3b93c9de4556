import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import pg from "pg";
import { afterAll, expect, test } from "vitest";
import { describeDatabase, readDestination } from "./read-destination.js";
import { labelOf } from "./read-hosts.js";

const home = mkdtempSync(join(tmpdir(), "belfry-home-"));
afterAll(() => rmSync(home, { recursive: true }));
const ROOT = join(home, "root.pem");
writeFileSync(ROOT, "");
writeFileSync(join(home, ".pg_service.conf"), "[other]\nport=1\n# ours\n[app]\nhost=served\nuser=service\n");

function read(url: string, variables = {}) {
  const warnings = [];
  const destination = readDestination(url, { HOME: home, PGSYSCONFDIR: home, ...variables }, (line) =>
    warnings.push(line),
  );
  return { ...destination, ...destination.tls, at: destination.hosts.map(labelOf).join(), warnings };
}

test.for([
  ["postgres://u:p@a:1,[::1]:2,c/d", { at: "a:1,[::1]:2,c:5432", user: "u", password: "p", database: "d" }],
  ["postgresql://u@/d?host=a,b&port=7", { at: "a:7,b:7" }],
  ["postgres://u@%2Frun%2Fpg:7", { at: "/run/pg/.s.PGSQL.7", database: "u" }],
  ["postgres://u:a?b#c@h/d", { at: "h:5432", password: "a?b#c" }],
  ["postgres://h?user=a@b", { at: "h:5432", user: "a@b" }],
  [
    String.raw`host = h  password='a \'b\\' dbname=c\ d`,
    { at: "h:5432", password: "a 'b\\", database: "c d" },
  ],
  ["host=name hostaddr=127.0.0.2", { hosts: [{ name: "name", address: "127.0.0.2", port: 5432 }] }],
  ["host=h connect_timeout=3 keepalives_idle=9", { connectMs: 3000, keepAliveMs: 9000 }],
  ["host=h keepalives=0 fallback_application_name=x", { keepAliveMs: undefined, applicationName: "x" }],
  ["host=h require_auth=!md5,!none,!gss,!sspi,!oauth", { authMethods: ["password", "scram-sha-256"] }],
])("%s means what it means to libpq", ([url, expected]) => {
  expect(read(url)).toMatchObject({ ...expected, warnings: [] });
});

test("the URL comes before its service, and that before the variables", () => {
  const variables = { PGHOST: "variable", PGUSER: "variable", PGPORT: "7" };
  expect(read("postgres://url@?service=app", variables)).toMatchObject({ user: "url", at: "served:7" });
});

test.for([
  "postgres://u:p@ss@h/d",
  "postgres://u@corp:100%pure@h:7/d",
  "postgres://u:a b@h/my db",
  "postgres://u:p@h/d\n",
  "pg://u:p@h/d?options=-c+work_mem%3D8MB",
  "postgres://u:p@[::1]:7/d?user=v&password=q",
  "socket://u:p@host/run/pg?db=d",
])("%j still means what it means to node-postgres", (url) => {
  const { user, password, database, host, port, options } = new pg.Client(url).connectionParameters;
  expect(read(url)).toMatchObject({ user, password, database, options, hosts: [{ name: host, port }] });
});

test("any password that is escaped or quoted is read back whole", () => {
  fc.assert(
    fc.property(
      fc.string({ unit: "grapheme-ascii", minLength: 1 }).filter((text) => !text.includes("\0")),
      (password) => {
        expect(read(`postgres://u:${encodeURIComponent(password)}@h`).password).toBe(password);
        expect(read(`host=h password='${password.replace(/['\\]/g, "\\$&")}'`).password).toBe(password);
      },
    ),
    { seed: 1 },
  );
});

test("whatever node-postgres verified is verified still, or is warned of", () => {
  const modes = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"];
  const some = (name, values) => fc.constantFrom("", ...values.map((value) => `${name}=${value}`));
  const parts = [
    some("sslmode", [...modes, "true"]),
    some("ssl", ["true", "1", "0", "no-verify"]),
    some("sslrootcert", [ROOT]),
    some("sslcert", [ROOT]),
  ];
  const before = process.env.PGSSLMODE;
  fc.assert(
    fc.property(fc.tuple(...parts), fc.constantFrom("", ...modes), (query, PGSSLMODE) => {
      const url = `postgres://u@h/d?${query.join("&")}`;
      process.env.PGSSLMODE = PGSSLMODE;
      const { ssl } = new pg.Client(url).connectionParameters;
      if (before === undefined) delete process.env.PGSSLMODE;
      else process.env.PGSSLMODE = before;

      const { verifies, tries, warnings } = read(url, { PGSSLMODE });
      const isLost =
        Boolean(ssl) && ssl.rejectUnauthorized !== false && (verifies !== "name" || tries.includes(false));
      expect(warnings.some((line) => line.includes("put sslmode=verify-full"))).toBe(isLost);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.for([
  ["", { tries: [true, false], verifies: "nothing" }],
  ["ssl=0", { tries: [false] }],
  [`sslmode=no-verify&sslrootcert=${ROOT}`, { tries: [true], verifies: "nothing" }],
  [`sslmode=require&sslrootcert=${ROOT}&uselibpqcompat=true`, { tries: [true], verifies: "authority" }],
  ["sslmode=verify-ca", { verifies: "name", rootFile: undefined }],
  ["sslrootcert=system", { tries: [true], verifies: "name", rootFile: undefined }],
])("TLS follows %j with no warning", ([query, expected]) => {
  expect(read(`postgres://h?${query}`)).toMatchObject({ ...expected, warnings: [] });
});

test.for([
  ["schema=public", "schema in the database URL is unknown, and has no effect."],
  ["statement_timeout=5", "statement_timeout in the database URL is unknown, and has no effect."],
  ["tcp_user_timeout=5", "tcp_user_timeout has no effect on Belfry's connections."],
])("%s draws a warning", ([query, warning]) => {
  expect(read(`postgres://h?${query}`).warnings).toEqual([warning]);
});

test.for([
  "gssencmode=require",
  "sslcertmode=require",
  "replication=database",
  "requirepeer=postgres&host=/run/pg",
  "min_protocol_version=3.2",
  "target_session_attrs=leader",
  "require_auth=md5,!password",
  "sslmode=require&sslrootcert=system",
  "sslrootcert=/missing&sslmode=verify-full",
  "port=1,2",
  "service=missing",
])("%s is refused by name", (query) => {
  expect(() => read(`postgres://h?${query}`)).toThrow(new RegExp(`^${query.split("=")[0]}: `));
});

test.for([
  "postgres://u:hunter/two@h/d",
  "postgres://u:123/hunter@h/d",
  "postgres://h/d?password=a&hunter=two",
  "host=h password=a hunter",
  "host=h password=a hunter=two",
  "host=h password='hunter",
  "u:hunter@h/d",
])("nothing that is said of %s has any of its password", (url) => {
  const said = [describeDatabase(url)];
  try {
    said.push(...read(url).warnings);
  } catch (error) {
    said.push(error.message);
  }
  expect(said.join()).not.toContain("hunter");
});
