import { flow } from "@belfry/client";
import { expect } from "vitest";
import { expectColumn, expectText, press, pressAndConfirm, test } from "./browser.fixture.js";

test("a queue in use is refused in the dialog, and once it is deleted its finished timer can still be read", async ({
  belfry,
  page,
  open,
}) => {
  await belfry.timers.schedule({ id: "t", queue: "mail", delay: "1h" });
  await open("queues", { id: "mail" });
  await pressAndConfirm(page, "Delete queue");
  const dialog = page.getByRole("dialog");
  await expectText(dialog.getByRole("alert")).toContain('"mail" has live timers');

  await belfry.timers.cancel("t");
  await press(dialog, "Delete queue");
  await expectText(page.getByRole("status")).toContain("Deleted the queue.");
  await expectText(page.locator("main")).toContain("No queues yet");

  await open("timers", { id: "t" });
  await expectText(page.getByLabel("Explanation")).toBe("Cancelled It will not fire again.");
});

test("a pipeline in use is refused in the dialog, and once it is deleted its execution lists its nodes", async ({
  belfry,
  clock,
  page,
  open,
}) => {
  await belfry.pipelines.put(flow.pipeline("order", flow.sequence("all").next(flow.sleep("rest", "1h"))));
  await belfry.executions.start("order", { id: "e" });
  await open("executions");
  await page.getByLabel("Pipeline").selectOption("order");
  await pressAndConfirm(page, "Delete pipeline");
  const dialog = page.getByRole("dialog");
  await expectText(dialog.getByRole("alert")).toContain('has the running execution "e"');

  await clock.advance("1h");
  await press(dialog, "Delete pipeline");
  await expectText(page.getByRole("status")).toContain("Deleted the pipeline.");
  expect(await belfry.pipelines.list().toArray()).toEqual([]);

  await page.getByRole("link", { name: "e", exact: true }).click();
  await expectText(page.getByLabel("Nodes")).toContain("Its pipeline has been deleted");
  await expectColumn(page, 1).toEqual(["all", "all/rest"]);
});
