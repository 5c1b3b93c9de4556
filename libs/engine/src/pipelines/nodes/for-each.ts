import { MAX_FOR_EACH_ITEMS } from "@belfry/protocol";
import { bytesOf, itemsOf, jsonOf, memberAt } from "../json.js";
import { NodeFailed } from "../node-failed.js";
import type { SpecOf } from "../plan.js";
import type { Run } from "../run.js";
import { fanOut, haveAllEnded } from "./fan-out.js";
import { countResult, join } from "./join.js";
import type { NodeKind } from "./node-kind.js";

/** The list is cut up once for as long as its node stays in memory, not once for each item. */
const lists = new WeakMap<Uint8Array, { readonly field: string; readonly items: readonly string[] }>();

export const forEach: NodeKind<"forEach"> = {
  start: goOn,
  wake: goOn,
  childEnded(run, spec, child) {
    if (child.failure) return run.failAs(child.failure);
    countResult(run, child);
    goOn(run, spec);
  },
};

function goOn(run: Run, { items: field, maxParallel }: SpecOf<"forEach">): void {
  const items = itemsIn(run.input, field);
  fanOut(run, items.length, (index) => bytesOf(items[index] as string), maxParallel || items.length);
  if (!haveAllEnded(run, items.length)) return;
  const joined = join(run, ({ output }, index) => jsonOf(output, `the result of item ${index}`));
  if (joined) run.succeed(bytesOf(`[${joined.results}]`));
}

function itemsIn(value: Uint8Array, field: string): readonly string[] {
  const known = lists.get(value);
  if (known?.field === field) return known.items;

  const json = memberAt(jsonOf(value, "the value"), field ? field.split(".") : []);
  const items = json ? itemsOf(json) : undefined;
  if (!items)
    throw new NodeFailed("INVALID_VALUE", `${field ? `value.${field}` : "the value"} is not a list`);
  if (items.length > MAX_FOR_EACH_ITEMS) {
    throw new NodeFailed(
      "LIMIT_EXCEEDED",
      `the list has ${items.length} items, and the limit is ${MAX_FOR_EACH_ITEMS}`,
    );
  }
  lists.set(value, { field, items });
  return items;
}
