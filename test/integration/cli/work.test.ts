import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { QueueService, type Timer, TimerService, TimerState, toDuration } from "@belfry/protocol";
import { expect } from "vitest";
import { type Cli, jsonLines, test } from "./cli.fixture.js";

async function scheduleNow({ belfry, namespace }: Cli, timerId: string, payload = ""): Promise<void> {
  const schedule = { rule: { case: "delay", value: toDuration(0) } } as const;
  await belfry.rpc(TimerService).scheduleTimer({
    namespace,
    timerId,
    queue: "q",
    schedule,
    payload: Buffer.from(payload),
    retry: { maxAttempts: 1 },
  });
}

async function finished({ belfry, namespace }: Cli, timerId: string): Promise<Timer | undefined> {
  return (await belfry.rpc(TimerService).waitTimer({ namespace, timerId })).timer;
}

/** An orphan that has ended may linger as a zombie, where nothing reaps it. */
async function isRunning(pid: number): Promise<boolean> {
  try {
    process.kill(pid, 0);
  } catch {
    return false;
  }
  return !/\) Z /.test(await readFile(`/proc/${pid}/stat`, "utf8").catch(() => ""));
}

test("alone, it prints each firing and acknowledges it", async ({ cli }) => {
  const worker = cli.start("work", "q", "--json");
  await scheduleNow(cli, "t", "hi");
  expect((await finished(cli, "t"))?.state).toBe(TimerState.SUCCEEDED);

  worker.child.kill("SIGTERM");
  const { code, stdout, stderr } = await worker.ended;
  expect([code, stderr.split("\n")[0]]).toEqual([0, "ready"]);
  expect(jsonLines(stdout)).toMatchObject([
    { timerId: "t", queue: "q", attempt: 1, payload: "aGk=", scheduledTime: "2030-01-01T00:00:00Z" },
  ]);
});

test("a command's stdout is the result, its stderr the error, and a dead letter can be redriven", async ({
  cli,
}) => {
  cli.start("work", "q", "--", "sh");
  await scheduleNow(
    cli,
    "good",
    'printf "%s" "$BELFRY_TIMER_ID $BELFRY_ATTEMPT $BELFRY_LOST_COUNT $BELFRY_SCHEDULED_TIME"',
  );
  await scheduleNow(cli, "bad", "test -e mended || { echo card declined >&2; touch mended; exit 3; }");
  await scheduleNow(cli, "loud", "head -c 2000000 /dev/zero");

  expect(Buffer.from((await finished(cli, "good"))?.result ?? []).toString()).toBe(
    "good 1 0 2030-01-01T00:00:00Z",
  );
  expect((await finished(cli, "loud"))?.lastError).toContain("a result may have 1 MiB");
  expect(await cli.run("timer", "wait", "bad")).toMatchObject({
    code: 1,
    stderr: "belfry: bad failed: The command exited with status 3: card declined\n",
  });

  const letters = jsonLines((await cli.run("queue", "dead-letters", "list", "q", "--json")).stdout);
  const firingId = String(letters.find(({ timerId }) => timerId === "bad")?.firingId);
  expect((await cli.run("queue", "dead-letters", "redrive", firingId)).stdout).toBe(
    "Redrove 1 dead letter.\n",
  );
  await cli.belfry.rpc(QueueService).waitQueueIdle({ namespace: cli.namespace, queue: "q" });
  expect((await cli.run("queue", "dead-letters", "delete", "-q", "q")).stdout).toBe(
    "Deleted 1 dead letter.\n",
  );
});

test("a cancel ends a command's children too, and a stop lets the others finish", async ({ cli }) => {
  const { belfry, namespace, directory } = cli;
  const worker = cli.start("work", "q", "--concurrency", "2", "--", "sh");
  await scheduleNow(cli, "hung", "sleep 600 & echo $! > pid; wait");
  await scheduleNow(cli, "slow", "echo begun >&2; until test -e go; do sleep 0.02; done; printf done");
  const readPid = async (): Promise<number> =>
    Number(await readFile(join(directory, "pid"), "utf8").catch(() => 0));
  await expect.poll(readPid).toBeGreaterThan(0);
  await expect.poll(() => worker.written.stderr).toContain("begun");

  await belfry.rpc(TimerService).cancelTimer({ namespace, timerId: "hung" });
  await expect.poll(async () => isRunning(await readPid())).toBe(false);

  worker.child.kill("SIGTERM");
  await expect.poll(() => worker.written.stderr).toContain("Stopping");
  await writeFile(join(directory, "go"), "");
  expect((await worker.ended).code).toBe(0);
  expect(Buffer.from((await finished(cli, "slow"))?.result ?? []).toString()).toBe("done");
});

test("a command that outlasts the grace is stopped, and its firing handed back unspent", async ({ cli }) => {
  const worker = cli.start("work", "q", "--grace", "0s", "--", "sh", "-c", "echo begun >&2; sleep 600");
  await scheduleNow(cli, "t");
  await expect.poll(() => worker.written.stderr).toContain("begun");
  worker.child.kill("SIGINT");
  expect((await worker.ended).code).toBe(0);

  cli.start("work", "q");
  expect((await finished(cli, "t"))?.state).toBe(TimerState.SUCCEEDED);
});

test("a mistyped command is refused before it can spend any attempt", async ({ cli }) => {
  expect(await cli.run("work", "q", "--", "echo hi")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("There is no shell"),
  });
});
