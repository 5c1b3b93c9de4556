import { flow, Snooze } from "@belfry/client";
import { expect } from "vitest";
import { ownServer } from "../support/own-server.js";
import { setAside } from "../support/set-aside.js";
import { expectColumn, expectText, press, pressAndConfirm, test } from "./browser.fixture.js";

const CAUSE = "<img src=x onerror=alert(1)> is not a record";

test("what is set aside shows on the overview, in a list and on its own page, and is retried there", async ({
  page,
  onTestFinished,
}) => {
  const own = await ownServer({ onTestFinished });
  const belfry = own.connect();
  await belfry.timers.scheduleMany(["a", "b"].map((id) => ({ id, queue: "mail", delay: 0 })));
  await belfry.pipelines.put(flow.pipeline("order", flow.sequence("all").next(flow.sleep("rest", "1h"))));
  await belfry.pipelines.put(flow.pipeline("ship", flow.step("send", "van")));
  await belfry.executions.start("order", { id: "e" });
  await belfry.executions.start("ship", { id: "s" });
  const snoozing = belfry.work("van", () => Promise.reject(new Snooze("1h")));
  await belfry.queues.waitIdle("van");
  await snoozing.stop();
  await belfry.executions.list().toArray();
  const [[node], [firing]] = await Promise.all([
    own.sql("select id from $.nodes where id like '%all/rest'"),
    own.sql("select id from $.firings"),
  ]);
  await setAside(own, "default", [
    { kind: "timer", id: "a", cause: CAUSE },
    { kind: "timer", id: "b" },
    { kind: "node", id: node.id, executionId: "e" },
    { kind: "firing", id: firing.id, cause: "the step broke" },
    { kind: "pipeline", id: "order", command: "PutPipeline" },
  ]);
  await belfry.work("mail", () => "sent").ready;
  const open = (path) => page.goto(`http://${own.server.httpAddress}/#/default/${path}`);
  const main = page.locator("main");

  await open("queues");
  await expectText(main).toContain("The server has set aside 5 items");
  await page.getByRole("link", { name: "See what is set aside" }).click();
  await expectColumn(page, 4).toContain(CAUSE);
  await press(page.getByRole("row", { name: "Timer b" }), "Retry");
  expect(await belfry.timers.wait("b")).toMatchObject({ result: "sent" });

  await page.getByRole("link", { name: "a", exact: true }).click();
  await expectText(page.getByLabel("Explanation")).toBe(
    `Set aside The server kept failing on this timer, and leaves it alone until you retry it. Nothing is lost. ${CAUSE} Retry`,
  );
  await press(page, "Retry");
  await expectText(page.getByLabel("Explanation")).toContain("Done");

  await open("executions?id=e");
  await expectText(main).toContain("The server kept failing on the node all › rest");
  await open("executions?id=s");
  await expectText(main).toContain("the step broke");

  await open("set-aside");
  await pressAndConfirm(page, "Retry all");
  await expectText(main).toContain("Nothing is set aside");
});

test("during an upgrade nothing is set aside", async ({ page, open }) => {
  const details = [{ type: "google.rpc.ErrorInfo", debug: { reason: "UPGRADE_UNDER_WAY" } }];
  await page.route("**/ListSetAside", (route) =>
    route.fulfill({
      status: 400,
      json: { code: "failed_precondition", message: "Finish the upgrade.", details },
    }),
  );
  await open("set-aside");
  await expectText(page.locator("main")).toContain("Nothing is set aside");
});
