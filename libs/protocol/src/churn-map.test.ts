import { expect, test } from "vitest";
import { ChurnMap } from "./churn-map.js";

test("keeps its entries, in order, through many renewals", () => {
  const map = new ChurnMap<number, string>();
  map.set(-1, "stays");
  for (let n = 0; n < 5000; n++) {
    map.set(n, `v${n}`);
    if (n >= 2) map.delete(n - 2);
  }
  expect([map.size, map.get(4997), map.get(4998), [...map.values()]]).toEqual([
    3,
    undefined,
    "v4998",
    ["stays", "v4998", "v4999"],
  ]);
});
