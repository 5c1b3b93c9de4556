import { expect } from "vitest";

/** A series of 200 ms in a namespace of its own. Gives a check that it still fires, and that no lease has been lost. */
export async function quietTenant(own) {
  const belfry = own.connect({ namespace: "quiet" });
  await belfry.namespaces.create("quiet");
  let count = 0;
  await belfry.work("q", () => void count++).ready;
  await belfry.timers.schedule({ queue: "q", every: "200ms" });
  const leases = () => own.sql("select id from $.replicas order by id");
  const before = await leases();
  return {
    get count() {
      return count;
    },
    async expectUnharmed() {
      const seen = count;
      await expect.poll(() => count).toBeGreaterThan(seen);
      expect(await leases()).toEqual(before);
      expect(own.server.logs.join("\n")).not.toContain("a partition failed");
    },
  };
}
