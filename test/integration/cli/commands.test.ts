import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { TimerService, toDuration } from "@belfry/protocol";
import { expect } from "vitest";
import { jsonLines, test } from "./cli.fixture.js";

test("an update changes what is given and keeps the rest", async ({ cli }) => {
  await cli.run(
    ...["timer", "schedule", "digest", "-q", "mail", "--cron", "0 9 * * mon", "--end", "2031-01-01T00:00Z"],
    ...["--catch-up", "ALL", "--max-attempts", "3", "--label", "a=1", "--label", "b=2"],
  );
  const updated = await cli.run(
    ...["timer", "update", "digest", "--tz", "asia/tokyo", "--end", "", "--retry-delay", "PT90M"],
    ...["--remove-label", "a", "--json"],
  );

  const [timer] = jsonLines(updated.stdout);
  expect(timer).toMatchObject({
    nextFireTime: "2030-01-07T00:00:00Z",
    retry: { maxAttempts: 3, initialDelay: "5400s" },
  });
  expect(timer?.schedule).toMatchObject({
    cron: "0 9 * * mon",
    timeZone: "Asia/Tokyo",
    catchUp: "CATCH_UP_ALL",
  });
  expect(timer?.schedule).not.toHaveProperty("endTime");
  expect(timer?.labels).toEqual({ b: "2" });
});

test("a timer is paused, resumed, triggered, backfilled and cancelled, and its history says so", async ({
  cli,
}) => {
  const { namespace, belfry } = cli;
  await belfry.rpc(TimerService).scheduleTimer({
    namespace,
    timerId: "t",
    queue: "q",
    schedule: { rule: { case: "cron", value: "@daily" } },
  });
  const tail = cli.start("log", "tail", "--type", "timer-cancelled", "--json");
  for (const verb of ["pause", "resume", "trigger"]) await cli.run("timer", verb, "t");
  const backfill = await cli.run(
    "timer",
    "backfill",
    "t",
    "--start",
    "29 Dec 2029",
    "--end",
    "31.12.2029",
    "--tz",
    "utc",
  );
  expect(backfill.stdout).toBe("Backfilling 3 occurrences of t.\n");

  await expect.poll(() => tail.written.stderr).toContain("Watching");
  expect(await cli.run("timer", "cancel", "typo", "t")).toMatchObject({
    code: 1,
    stdout: "Cancelled t.\n",
    stderr: expect.stringContaining("typo"),
  });
  expect((await cli.run("timer", "history", "t")).stdout).toMatch(
    /scheduled.*paused.*resumed.*triggered.*backfilled.*timer-cancelled/s,
  );
  await expect.poll(() => jsonLines(tail.written.stdout)).toMatchObject([{ timerId: "t" }]);
});

test("a queue's controls are changed one at a time", async ({ cli }) => {
  await cli.run(
    "queue",
    "configure",
    "q",
    "--rate",
    "500 per 15 min",
    "--breaker-failures",
    "3",
    "--concurrency",
    "4",
  );
  const { stdout } = await cli.run(
    "queue",
    "configure",
    "q",
    "--burst",
    "9",
    "--breaker-timeout",
    "1m",
    "--concurrency",
    "none",
    "--json",
  );
  expect(JSON.parse(stdout)).toMatchObject({
    rateLimit: { count: 500, period: "900s", burst: 9 },
    circuitBreaker: { failureThreshold: 3, resetTimeout: "60s" },
  });
  expect(JSON.parse(stdout)).not.toHaveProperty("concurrencyLimit");
  await cli.run("queue", "pause", "q");
  expect((await cli.run("queue", "list")).stdout).toMatch(/^q +paused /m);
});

test("the clock moves by calendar units, and a wait that runs out says what for", async ({ cli }) => {
  await cli.run("clock", "set", "2030-01-31 09:00", "--tz", "Europe/Oslo");
  expect((await cli.run("clock", "advance", "3", "months", "--tz", "Europe/Oslo")).stdout).toContain(
    "2030-04-30T07:00:00Z",
  );
  expect(await cli.run("clock", "wait", "--timer", "t", "--timeout", "300ms")).toMatchObject({
    code: 1,
    stderr: "belfry: t is not pending after 300ms.\n",
  });
});

test("an empty list says so, and a long one ends quietly when its reader leaves", async ({ cli }) => {
  const { namespace, belfry } = cli;
  expect((await cli.run("timer", "list")).stdout).toBe(`No timers in the namespace ${namespace}.\n`);

  const timer = {
    queue: "q",
    payload: Buffer.alloc(1000),
    schedule: { rule: { case: "delay", value: toDuration(1000) } },
  } as const;
  await belfry
    .rpc(TimerService)
    .scheduleTimers({ namespace, timers: Array.from({ length: 1000 }, () => timer) });
  const list = cli.start("timer", "list", "--json");
  await once(list.child.stdout, "data");
  list.child.stdout.destroy();
  expect(await list.ended).toMatchObject({ code: 0, stderr: "" });
});

test("a wrong flag value is one line and exit code 2", async ({ cli }) => {
  expect(await cli.run("timer", "schedule", "-q", "q", "--at", "2030-01-05 09:00")).toEqual({
    code: 2,
    stdout: "",
    stderr:
      'belfry: --at: "2030-01-05 09:00" has no time zone. Add --tz, such as --tz Europe/Oslo or --tz UTC.\n',
  });
});

test.for([
  ["timer", "list"],
  ["work", "q"],
])("without a server, %s fails and says how to start one", async (args, { cli }) => {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const address = `127.0.0.1:${(listener.address() as AddressInfo).port}`;
  await once(listener.close(), "close");
  const ended = await cli.run(...args, "--address", address);
  expect(ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(new RegExp(`^belfry: .*${address}.*belfry dev.*\n$`)),
  });
});

test("a refusal names the command's flag, and not the API's field", async ({ cli }) => {
  await cli.run("timer", "schedule", "t", "-q", "q", "--in", "1h");
  const refused = await cli.run("timer", "schedule", "t", "-q", "q", "--in", "2h");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("Set --on-conflict to REPLACE") });
});
