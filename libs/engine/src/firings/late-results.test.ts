import { describe, expect, test } from "vitest";
import { cancelTimer, reclaimAttempt, redriveDeadLetter, runningFiring } from "../index.js";
import { after, World } from "../world.fixture.js";

/** A timer whose first delivery has been given up as lost. */
function afterALoss(work = {}) {
  const world = new World();
  world.schedule("t", after(0), work);
  const lost = world.take();
  world.end(lost, { kind: "lost" });
  return {
    world,
    lost,
    reclaim: () => world.decide((state, context) => reclaimAttempt(state, lost.token, context)),
  };
}

describe("the result of a delivery that was given up as lost", () => {
  test.each([
    ["waits", () => {}],
    ["runs elsewhere", (world) => world.take()],
    ["has been lost again", (world) => world.end(world.take(), { kind: "lost" })],
    ["has been handed back", (world) => world.end(world.take(), { kind: "released" })],
  ])("counts while the firing %s", (_, meanwhile) => {
    const { world, lost } = afterALoss();
    meanwhile(world);
    world.succeed(lost, "late");
    expect([world.stateOf("t"), `${Buffer.from(world.timer("t").result)}`, world.take()]).toEqual([
      "SUCCEEDED",
      "late",
      undefined,
    ]);
    expect(world.replay().stored()).toEqual(world.state.stored());
  });

  test.each([
    ["has failed since", (world) => world.fail(world.take()), "RETRYING"],
    [
      "has been snoozed since",
      (world) => world.end(world.take(), { kind: "snoozed", delayMs: 10 }),
      "RETRYING",
    ],
    ["has timed out since", (world) => world.take() && world.advance(300_000), "RETRYING"],
    ["has been cancelled", (world) => world.run(cancelTimer, { timerId: "t" }), "CANCELLED"],
  ])("is ignored if the attempt %s", (_, meanwhile, state) => {
    const { world, lost, reclaim } = afterALoss();
    meanwhile(world);
    world.succeed(lost);
    expect([world.stateOf("t"), reclaim()]).toEqual([state, false]);
  });

  test("is ignored after the total timeout, and after a redrive", () => {
    const { world, lost } = afterALoss({ timeouts: { totalMs: 1000 } });
    world.advance(1000);
    world.succeed(lost);
    expect(world.stateOf("t")).toBe("FAILED");
    world.decide((state) => redriveDeadLetter(state, lost.id));
    world.succeed(lost);
    expect(world.stateOf("t")).toBe("RETRYING");
  });

  test("spends the attempt once, if it is a failure", () => {
    const { world, lost } = afterALoss();
    const other = world.take();
    for (const delivery of [lost, lost, other]) world.fail(delivery);
    expect(world.state.get("firing", lost.id).attempt).toBe(2);
  });
});

test("a worker that comes back for a lost delivery runs it again, unless another has it by now", () => {
  const back = afterALoss();
  expect([back.reclaim(), back.world.stateOf("t"), back.world.take()]).toEqual([true, "RUNNING", undefined]);
  expect(runningFiring(back.world.state, back.lost.token)).toBeDefined();

  const late = afterALoss();
  const other = late.world.take();
  expect(late.reclaim()).toBe(true);
  expect(runningFiring(late.world.state, other.token)).toBeDefined();
});
