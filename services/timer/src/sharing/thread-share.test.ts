import { VirtualClock } from "@belfry/clock";
import { expect, test } from "vitest";
import { ThreadShare } from "./thread-share.js";

test("a slice is spent by all that work in it together, and begins anew with the event loop's next round", async () => {
  const clock = new VirtualClock();
  const thread = new ThreadShare(clock);
  const [one, other] = [thread.paceOf("one"), thread.paceOf("other")];
  const nowMs = clock.now();
  expect([one.isSpent(nowMs), other.isSpent(nowMs + 20), other.isSpent(nowMs + 21)]).toEqual([
    false,
    false,
    true,
  ]);
  await clock.advance(100);
  expect(other.isSpent(clock.now())).toBe(false);
});

test("a quiet tenant waits for one slice of a tenant with many partitions", async () => {
  const clock = new VirtualClock();
  const thread = new ThreadShare(clock);
  const order = [];
  for (const tenant of ["loud", "loud", "loud", "quiet"])
    void thread
      .paceOf(tenant)
      .giveWay()
      .then(() => order.push(tenant));
  await clock.advance(1);
  expect(order).toEqual(["loud", "quiet", "loud", "loud"]);
});
