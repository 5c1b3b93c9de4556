import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { allServices, Code, NamespaceService, ReplicaService, TimerService } from "@belfry/protocol";
import { errorOf, methodDefinition } from "@belfry/protocol/grpc";
import { belfryCommand, type TestServer } from "@belfry/testing";
import { Client, credentials, Metadata } from "@grpc/grpc-js";
import { beforeAll, expect, inject, test, vi } from "vitest";
import { runBelfry } from "../../support/belfry-process.js";
import { fileContext } from "../../support/file-context.js";
import { newSchema, type OwnServer, ownServer } from "../../support/own-server.js";

/** The least role for each RPC. One that is missing here fails the test. */
const ROLES = {
  read: `GetTimer ListTimers WaitTimer PreviewSchedule GetQueue ListQueues WaitQueueIdle ListDeadLetters GetPipeline
    ListPipelines GetExecution ListExecutions WaitExecution WaitExecutions GetClock WaitForTimers GetNamespace ListNamespaces
    ListEvents WatchEvents ListSetAside`,
  schedule: `ScheduleTimer ScheduleTimers StreamScheduleTimers UpdateTimer CancelTimer CancelTimers PauseTimer
    ResumeTimer TriggerTimer BackfillTimer PutPipeline StartExecution StartExecutions SignalExecution CancelExecution`,
  work: "Subscribe",
  admin: `ConfigureQueue PauseQueue ResumeQueue RedriveDeadLetters DeleteDeadLetters AdvanceClock SetClock RunClock
    CreateNamespace PauseNamespace ResumeNamespace DeleteNamespace DeleteQueue DeletePipeline RetrySetAside`,
  replica: "SyncPartition ClosePartition CopyPipeline FindAttempts WaitForWork",
};
/** The most that a token may have and still lack each. */
const TOO_LOW = {
  read: "work",
  schedule: "read,work",
  work: "read,schedule",
  admin: "read,schedule,work",
  replica: "admin",
};
const RPCS = [...allServices, ReplicaService].flatMap(({ methods }) => methods);

const file = fileContext();
const tokens = {};
let own: OwnServer;
let other: TestServer;
let channel: Client;

beforeAll(async () => {
  own = await ownServer(file, { args: ["--auth", "--log-level", "debug"] });
  const make = async (name, namespaces, roles) =>
    Object.assign(tokens, { [name]: await own.token(name.replaceAll(",", "-"), namespaces, roles) });
  [other] = await Promise.all([
    own.addReplica(),
    ...[...new Set(["read", "schedule", ...Object.values(TOO_LOW)])].map((roles) =>
      make(roles, "shop*", roles),
    ),
    make("stranger", "default,sho,bank*", "admin"),
    make("revoked", "*", "admin"),
  ]);
  await own.run("token", "revoke", "revoked");
  channel = new Client(own.server.address, credentials.createInsecure());
  file.onTestFinished(() => channel.close());
});

/** The reason for which an RPC in a namespace that does not exist is refused, over gRPC. */
function overGrpc(method, token, more = {}) {
  const { path, requestSerialize, responseDeserialize } = methodDefinition(method);
  const headers = new Metadata();
  for (const [name, value] of Object.entries({ ...more, ...bearer(token) })) headers.set(name, value);
  const stream = channel.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, headers);
  stream.end(method.name === "Subscribe" ? { hello: { namespace: "shop !" } } : { namespace: "shop !" });
  return new Promise((resolve) => {
    stream.on("error", (error) => resolve(errorOf(error).reason)).on("data", () => resolve("ANSWERED"));
  });
}

async function overJson(method, token) {
  const response = await fetch(`http://${own.server.httpAddress}/${method.parent.typeName}/${method.name}`, {
    method: "POST",
    headers: { "content-type": "application/json", ...bearer(token) },
    body: method.name === "ListNamespaces" ? "{}" : '{"namespace": "shop !"}',
  });
  return response.status;
}

const bearer = (token) => (token ? { authorization: `Bearer ${token}` } : {});

test.for(RPCS.map((method) => [method.name, method]))(
  "%s lets in the right token and no other",
  async ([name, method]) => {
    const role = Object.keys(ROLES).find((role) => ROLES[role].split(/\s+/).includes(name));
    expect(role, `${name} is not in the table`).toBeDefined();
    const isScoped = name !== "ListNamespaces";
    const refusals = [
      [undefined, "TOKEN_MISSING", 401],
      [tokens.revoked, "TOKEN_INVALID", 401],
      [tokens[TOO_LOW[role]], role === "replica" ? "REPLICAS_ONLY" : "ROLE_MISSING", 403],
      ...(isScoped
        ? [[tokens.stranger, role === "replica" ? "REPLICAS_ONLY" : "NAMESPACE_FORBIDDEN", 403]]
        : []),
    ];
    for (const [token, reason, status] of refusals) {
      expect(await overGrpc(method, token)).toBe(reason);
      if (method.methodKind === "unary") expect(await overJson(method, token)).toBe(status);
    }
    expect(await overGrpc(method, tokens.admin, { "belfry-partition": "1" })).toBe("REPLICAS_ONLY");
    // The name is not a valid one, so a call that is let in changes nothing.
    if (role !== "replica")
      expect(await overGrpc(method, tokens[role])).toBe(isScoped ? "INVALID_FIELD" : "ANSWERED");
  },
);

test("replicas prove themselves to each other, and a token sees only its own namespaces", async () => {
  const belfry = own.connect({ token: tokens.admin, namespace: "shop" });
  await belfry.namespaces.create("shop", { partitionCount: 4 });
  await expect.poll(() => own.owners("shop")).toContain(other.address);
  belfry.work("q", () => {});
  await belfry.timers.scheduleMany(
    Array.from({ length: 20 }, () => ({ queue: "q", delay: 0, payload: "a secret payload" })),
  );
  await belfry.queues.waitIdle("q");
  expect(await belfry.timers.list({ states: ["succeeded"] }).toArray()).toHaveLength(20);
  expect((await belfry.namespaces.list().toArray()).map(({ name }) => name)).toEqual(["shop"]);
  await belfry.namespaces.create("shop2");
  const page = await belfry.rpc(NamespaceService).listNamespaces({ pageSize: 1 });
  expect([page.namespaces.length, Buffer.from(page.nextPageToken, "base64url").toString()]).toEqual([
    1,
    "shop",
  ]);

  const written = JSON.stringify([
    own.server.logs,
    other.logs,
    await own.sql("select * from $.tokens"),
    await own.sql("select * from $.replicas"),
  ]);
  expect(written).not.toMatch(/belfry_[\w-]{43}|secret payload/);
});

test("a stream of batches answers each in order, and is checked again for each namespace", async () => {
  await own.connect({ token: tokens.admin }).namespaces.create("shop3");
  const { path, requestSerialize, responseDeserialize } = methodDefinition(
    TimerService.method.streamScheduleTimers,
  );
  const headers = Metadata.fromHttp2Headers(bearer(tokens.schedule));
  const stream = channel.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, headers);
  const timer = (timerId, queue = "q") => ({
    timerId,
    queue,
    schedule: { rule: { case: "cron", value: "@daily" } },
  });
  stream.write({ namespace: "shop3", timers: [timer("a"), timer("b", "")] });
  stream.write({ namespace: "shop3", timers: [timer("c")] });
  stream.write({ namespace: "default", timers: [timer("d")] });
  const answers = [];
  stream.on("data", ({ results }) =>
    answers.push(results.map(({ timerId, error }) => error?.reason ?? timerId)),
  );

  expect(errorOf((await once(stream, "error"))[0]).reason).toBe("NAMESPACE_FORBIDDEN");
  await expect.poll(() => answers).toEqual([["a", "INVALID_FIELD"], ["c"]]);
});

test("belfry work needs no role but work", async ({ onTestFinished }) => {
  const env = { BELFRY_TOKEN: tokens.work, BELFRY_ADDRESS: own.server.address, BELFRY_NAMESPACE: "shop4" };
  await own.connect({ token: tokens.admin }).namespaces.create("shop4");
  const child = execFile(process.execPath, [belfryCommand(), "work", "q"], { env });
  onTestFinished(() => void child.kill());
  expect(await once(child.stderr, "data")).toEqual(["ready\n"]);
});

test("a revocation ends the streams that are open", async () => {
  const token = await own.token("brief", "default", "read,work");
  const warnings = [];
  const belfry = own.connect({
    token,
    logger: { warn: ({ err }) => warnings.push(err?.reason), error() {} },
  });
  await belfry.work("q", () => {}).ready;
  const onReady = vi.fn();
  const watching = belfry.events
    .watch({ onReady })
    .next()
    .catch((error) => error);
  await expect.poll(() => onReady).toHaveBeenCalled();

  await own.run("token", "revoke", "brief");
  expect(await watching).toMatchObject({ code: Code.UNAUTHENTICATED });
  await expect.poll(() => warnings).toContain("TOKEN_INVALID");
});

test("the commands take a token from the environment, and name what is wrong with a grant", async () => {
  const list = ["namespace", "list", "--address", own.server.address];
  expect(await runBelfry(list)).toEqual({ code: 1, output: expect.stringContaining("set BELFRY_TOKEN") });
  expect(await runBelfry(list, { BELFRY_TOKEN: `${tokens.stranger}\n` })).toEqual({
    code: 0,
    output: expect.stringContaining("default"),
  });
  expect((await own.run("token", "list")).output).toMatch(/^stranger +default,sho,bank\* +admin/m);

  const create = (name, namespaces, roles) =>
    own.run("token", "create", name, "--namespaces", namespaces, "--roles", roles);
  const refusals = await Promise.all([
    create("stranger", "a", "read"),
    create("x", "a*b", "read"),
    create("x", "a", "write"),
    own.run("token", "revoke", "x"),
  ]);
  expect(refusals).toEqual(
    ["already a token", '"a*b" is neither', '"write" is not one of', "no token named"].map((text) => ({
      code: expect.toBeOneOf([1, 2]),
      output: expect.stringContaining(text),
    })),
  );
});

test("the commands of docs/access.md work", async ({ onTestFinished }) => {
  const [, script] = /```sh\n(.*?)```/s.exec(
    await readFile(new URL("../../../docs/access.md", import.meta.url), "utf8"),
  );
  const cwd = await mkdtemp(join(tmpdir(), "belfry-docs-"));
  onTestFinished(() => rm(cwd, { recursive: true }));
  const env = {
    NODE: process.execPath,
    CLI: belfryCommand(),
    BELFRY_DATABASE_URL: inject("databaseUrl"),
    BELFRY_SCHEMA: newSchema(),
  };
  const { stdout } = await promisify(execFile)(
    "/bin/sh",
    ["-ec", `belfry() { "$NODE" "$CLI" "$@"; }\n${script}`],
    { cwd, env },
  );
  expect(stdout).toMatch(/^billing +billing,test-\* +schedule,work .*\nRevoked billing/m);
  expect(await readFile(join(cwd, "billing.token"), "utf8")).toMatch(/^belfry_[\w-]{43}\n$/);
});

test("a server refuses to listen beyond loopback with nothing to keep others out", async () => {
  // The schema's name is refused next, so that it never does listen.
  const serve = (env) =>
    runBelfry(["serve", "--host", "0.0.0.0", "--schema", "Bad Name"], {
      BELFRY_DATABASE_URL: inject("databaseUrl"),
      ...env,
    });
  const [bare, off, on, allowed] = await Promise.all(
    [{}, { BELFRY_AUTH: "false" }, { BELFRY_AUTH: "true" }, { BELFRY_ALLOW_UNAUTHENTICATED: "1" }].map(serve),
  );
  for (const { output } of [bare, off]) expect(output).toContain("--host 0.0.0.0 is beyond loopback");
  for (const { output } of [on, allowed]) expect(output).toContain('schema: "Bad Name"');
});
