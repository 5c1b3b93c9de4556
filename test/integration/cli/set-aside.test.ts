import { NamespaceService } from "@belfry/client";
import { expect, test } from "vitest";
import { runBelfry } from "../../support/belfry-process.js";
import { newNamespace } from "../../support/new-namespace.js";
import { ownServer } from "../../support/own-server.js";
import { setAside } from "../../support/set-aside.js";

test("what is set aside is listed and retried, in the SDK and on the command line", async (context) => {
  const own = await ownServer(context);
  const belfry = await newNamespace(context, 1, own);
  const { namespace, namespaces } = belfry;
  const run = (...args) =>
    runBelfry(["set-aside", ...args, "--address", own.server.address, "-n", namespace]);
  await belfry.timers.scheduleMany([..."abc"].map((id) => ({ id, queue: "q", delay: 0 })));
  const [a, b, , command] = await setAside(own, namespace, [
    { kind: "timer", id: "a", cause: "red \u001b[31m" },
    { kind: "timer", id: "b" },
    { kind: "timer", id: "c" },
    { kind: "timer", id: "d", command: "ScheduleTimer" },
  ]);
  await belfry.work("q", () => "ran").ready;

  const items = await namespaces.listSetAside({ pageSize: 3 }).toArray();
  expect(items.map(({ id }) => id).sort()).toEqual([..."abcd"]);
  expect(items).toContainEqual({
    key: command,
    kind: "timer",
    id: "d",
    nodePath: undefined,
    command: "ScheduleTimer",
    cause: "it broke",
    time: expect.any(Date),
    partition: 0,
  });
  expect((await belfry.rpc(NamespaceService).listSetAside({})).items).toHaveLength(4);
  expect(await namespaces.listSetAside({ namespace: "default" }).toArray()).toEqual([]);
  await expect(belfry.timers.schedule({ id: "d", queue: "q", delay: 0 })).rejects.toMatchObject({
    reason: "SET_ASIDE",
    message: expect.stringContaining(`"belfry set-aside retry ${command}"`),
  });
  for (const unclear of [a, {}, { all: false }, { all: true, keys: [a] }])
    await expect(namespaces.retrySetAside(unclear)).rejects.toThrow(
      "Give an array of keys, or { all: true }.",
    );
  expect([await namespaces.retrySetAside([]), await namespaces.retrySetAside([b, "unknown"])]).toEqual([
    0, 1,
  ]);
  expect(await belfry.timers.wait("b")).toMatchObject({ result: "ran" });
  expect(await belfry.timers.get("a")).toMatchObject({ state: "scheduled" });

  const [listed, neither] = await Promise.all([run("list"), run("retry")]);
  expect(listed.output).toMatch(new RegExp(`^${a} +timer +a +due work +\\S+Z +red \\\\u001b\\[31m$`, "m"));
  expect(neither).toEqual({ code: 2, output: "belfry: Say what to try again: either keys, or --all.\n" });
  expect(await run("retry", a, b)).toEqual({
    code: 1,
    output: expect.stringMatching(/^Trying 1 item again\.\nbelfry: Nothing is set aside under 1 key /),
  });
  expect(await run("retry", "--all")).toEqual({ code: 0, output: "Trying 2 items again.\n" });
  await belfry.timers.schedule({ id: "d", queue: "q", delay: 0 });
  for (const id of "acd") expect(await belfry.timers.wait(id)).toMatchObject({ result: "ran" });
});
