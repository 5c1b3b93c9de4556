import { expect, inject, test } from "vitest";
import { startProxy } from "../integration/sdk/proxy.fixture.js";
import { makeDeadLetters } from "../support/dead-letters.js";
import { halfUpgraded } from "../support/half-upgraded.js";
import { newNamespace } from "../support/new-namespace.js";
import { ownServer } from "../support/own-server.js";
import { setAside } from "../support/set-aside.js";
import { run, start } from "./programs.fixture.js";

/** The command, its arguments and its options for a program in which `belfry` is a client like this one. */
function python({ address, namespace }, code) {
  const program = `from belfry import *\nbelfry = Belfry(timeout=20)\n${code}`;
  return [
    inject("python"),
    ["-u", "-c", program],
    { env: { BELFRY_ADDRESS: address, BELFRY_NAMESPACE: namespace } },
  ];
}

test("waits leave room for other calls and for each other behind a proxy, and their connections close", async (context) => {
  const belfry = await newNamespace(context, 1);
  const proxy = await startProxy(belfry, { maxStreams: 50 });
  await belfry.timers.scheduleMany(
    Array.from({ length: 150 }, (_, n) => ({ id: `t${n}`, queue: "q", delay: "1h" })),
  );
  const code = `
from concurrent.futures import ThreadPoolExecutor
from belfry.v1.timer_service_pb2 import *
with ThreadPoolExecutor(150) as pool:
    waits = [pool.submit(belfry.timers.wait, f"t{n}") for n in range(150)]
    input()
    print(belfry.timers.cancel("t149"), waits[149].result().state)
    print(belfry.rpc(CancelTimersRequest(all=True, filter={}), CancelTimersResponse).cancelled_count)
input()
print(belfry.timers.wait("t0").state)`;
  const program = start(context, ...python(proxy.client, code));

  await expect.poll(() => proxy.calls).toHaveLength(150);
  expect(proxy.connectionCount).toBe(3);
  program.child.stdin.write("\n");
  await expect.poll(() => program.stdout).toEqual(["True cancelled", "149"]);
  await expect.poll(() => proxy.connectionCount).toBe(1);
  program.child.stdin.write("\n");
  expect([await program.exited, program.stdout.at(-1)]).toEqual([[0, null], "cancelled"]);
});

test("during an upgrade it drops a request id that it made itself, and no other", async (context) => {
  const belfry = await newNamespace(context, 1);
  const [first] = await makeDeadLetters(belfry, "q", ["a", "b"]);
  const code = `
from belfry.v1.queue_service_pb2 import *
from belfry.v1.timer_service_pb2 import *
try:
    belfry.rpc(DeleteDeadLettersRequest(queue="q", request_id="mine"), DeleteDeadLettersResponse)
except BelfryError as error:
    print(error.reason)
print(belfry.rpc(RedriveDeadLettersRequest(firing_ids=["${first}"]), RedriveDeadLettersResponse).count)
print(belfry.rpc(DeleteDeadLettersRequest(queue="q"), DeleteDeadLettersResponse).count)
print(belfry.rpc(CancelTimersRequest(filter={"queue": "none"}), CancelTimersResponse).cancelled_count)
print(list(belfry.namespaces.list_set_aside()))`;
  const client = { address: await halfUpgraded(context, belfry), namespace: belfry.namespace };
  expect(await run(...python(client, code))).toBe("UPGRADE_UNDER_WAY\n1\n1\n0\n[]\n");
});

test("it lists and retries what is set aside in its own namespace", async (context) => {
  const own = await ownServer(context);
  const belfry = await newNamespace(context, 1, own);
  await belfry.timers.scheduleMany([..."abc"].map((id) => ({ id, queue: "q", delay: 0 })));
  await setAside(
    own,
    belfry.namespace,
    [..."abc"].map((id) => ({ kind: "timer", id })),
  );
  const code = `
a, b, c = sorted(belfry.namespaces.list_set_aside(), key=lambda item: item.id)
print(a.kind, a.id, a.command, a.cause)
retry = belfry.namespaces.retry_set_aside
print(retry([]), retry([a.key, "unknown"]), retry(all=True, namespace="default"), retry(all=True))`;
  expect(await run(...python(belfry, code))).toBe("timer a None it broke\n0 1 0 2\n");
});

test("a handler that holds the GIL for 20 s runs once and succeeds, whether it then returns or sleeps", async (context) => {
  const check = async (thenSeconds) => {
    const belfry = await newNamespace(context, 1);
    const code = `
import ctypes, time
def handle(firing, ctx):
    print("ran", firing.lost_count)
    ctypes.PyDLL(None).sleep(20)
    time.sleep(${thenSeconds})
    return "done"
belfry.work({"q": handle}).wait()`;
    const program = start(context, ...python(belfry, code));
    await belfry.timers.schedule({ id: "slow", queue: "q", delay: 0, retry: { maxAttempts: 1 } });
    expect(await belfry.timers.wait("slow", { timeout: "90s" })).toMatchObject({
      state: "succeeded",
      result: "done",
    });
    expect((await belfry.timers.history("slow")).map(({ type }) => type)).toContain("attempt_lost");
    expect(program.stdout).toEqual(["ran 0"]);
  };
  await Promise.all([0, 3].map(check));
});
