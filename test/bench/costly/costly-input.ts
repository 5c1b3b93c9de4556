import assert from "node:assert/strict";
import { type Belfry, PipelineService } from "@belfry/client";
import type { Init, Node } from "@belfry/protocol";

/** A loud tenant, with a namespace of its own. */
export interface Tenant {
  readonly belfry: Belfry;
  readonly httpAddress: string;
  /** Makes each of its partitions load again, as after a failover. */
  reload(): Promise<void>;
}

/** About the most that the limits allow of one kind. It throws unless Belfry gives the right answer to it. */
export interface CostlyInput {
  readonly name: string;
  readonly namespace?: { readonly partitionCount?: number; readonly virtualClock?: boolean };
  run(tenant: Tenant): Promise<void>;
}

export type Tree = Init<Node>;

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A text that Postgres cannot compress, and that is JSON once it is quoted. */
export function noise(length: number): string {
  return Buffer.from(Uint8Array.from({ length: Math.ceil(0.75 * length) }, () => Math.random() * 256))
    .toString("base64")
    .slice(0, length);
}

export const step = (name: string, queue = "q"): Tree => ({ name, kind: { case: "step", value: { queue } } });
export const sequence = (name: string, ...nodes: Tree[]): Tree => ({
  name,
  kind: { case: "sequence", value: { nodes } },
});
export const concurrent = (name: string, nodes: Tree[]): Tree => ({
  name,
  kind: { case: "concurrent", value: { nodes } },
});
export const forEach = (name: string, node: Tree, items = ""): Tree => ({
  name,
  kind: { case: "forEach", value: { node, items } },
});
export const filter = (condition: string): Tree => ({
  name: "filter",
  kind: { case: "filter", value: { condition, node: sequence("passed") } },
});

export async function put(belfry: Belfry, root: Tree, name = "p"): Promise<void> {
  await belfry.rpc(PipelineService).putPipeline({ pipeline: { name, root } }, { timeout: "5m" });
}

/** Runs a tree, and checks that it ends in this state, or fails for this reason. */
export async function expectEnd(belfry: Belfry, root: Tree, input: unknown, expected: string): Promise<void> {
  await put(belfry, root);
  const { id } = await belfry.executions.start("p", { input });
  const { state, failure } = await belfry.executions.wait(id);
  assert.equal(failure?.reason ?? state, expected, failure?.message);
}

export async function until(holds: () => Promise<boolean>): Promise<void> {
  const endMs = Date.now() + 600_000;
  while (!(await holds())) {
    assert.ok(Date.now() < endMs, "it did not come true within ten minutes");
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}
