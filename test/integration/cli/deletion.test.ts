import { flow } from "@belfry/client";
import { expect } from "vitest";
import { makeDeadLetters } from "../../support/dead-letters.js";
import { test } from "./cli.fixture.js";

test("a pipeline is deleted once it is unused, and its execution is still drawn", async ({ cli }) => {
  const root = flow
    .sequence("all")
    .next(flow.sleep("z", "1s"))
    .next(flow.timeout("t", "1h", flow.sleep("a", "2s")));
  await cli.belfry.pipelines.put(flow.pipeline("p", root));
  await cli.belfry.executions.start("p", { id: "e" });
  expect(await cli.run("pipeline", "delete", "p", "--dry-run")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has the running execution "e"'),
  });

  await cli.belfry.clock.advance("3s");
  expect((await cli.run("pipeline", "delete", "p", "--dry-run")).stdout).toBe(
    "The pipeline p can be deleted. Nothing was changed.\n",
  );
  expect((await cli.run("pipeline", "delete", "p")).stdout).toBe("Deleted the pipeline p.\n");
  expect((await cli.run("execution", "get", "e")).stdout.split("\n\n")[1]).toBe(`\
NODE     KIND      STATE      ATTEMPTS  TIME  NOTE
all      sequence  succeeded  -         3s    -
├─ z     sleep     succeeded  -         1s    -
└─ t     timeout   succeeded  -         2s    -
   └─ a  sleep     succeeded  -         2s    -
`);
});

test("with --request-id, a change to many can be run again and says the same", async ({ cli }) => {
  await Promise.all(["a", "b"].map((queue) => makeDeadLetters(cli.belfry, queue, [queue])));
  await cli.belfry.timers.schedule({ queue: "c", delay: "1h" });
  const runAll = () =>
    Promise.all(
      [
        ["queue", "dead-letters", "redrive", "-q", "a", "--request-id", "1"],
        ["queue", "dead-letters", "delete", "-q", "b", "--request-id", "2"],
        ["timer", "cancel", "-q", "c", "--request-id", "3"],
      ].map(async (args) => (await cli.run(...args)).stdout),
    );
  const said = ["Redrove 1 dead letter.\n", "Deleted 1 dead letter.\n", "Cancelled 1 timer.\n"];
  expect([await runAll(), await runAll()]).toEqual([said, said]);
});
