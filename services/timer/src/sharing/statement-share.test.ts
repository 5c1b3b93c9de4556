import { expect, test } from "vitest";
import { StatementShare } from "./statement-share.js";

test("a tenant has five statements under way at most, in order, and holds up no other", async () => {
  const share = new StatementShare();
  const begun = new Map();
  const store = { readLog: (name) => new Promise((resolve, reject) => begun.set(name, { resolve, reject })) };
  const loud = [0, 1, 2, 3, 4, 5, 6].map((index) => share.limit("loud", store).readLog(index));
  void share.limit("quiet", store).readLog("quiet");
  expect([...begun.keys()]).toEqual([0, 1, 2, 3, 4, "quiet"]);

  begun.get(2).reject(new Error("it failed"));
  await expect(loud[2]).rejects.toThrow("it failed");
  expect([...begun.keys()].slice(6)).toEqual([5]);
});
