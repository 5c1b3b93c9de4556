import { randomUUID } from "node:crypto";
import { Belfry } from "@belfry/client";
import { SILENT } from "./own-server.js";

/** A client in a new namespace on the real clock, by default on the shared server. Both end with the test. */
export async function newNamespace({ onTestFinished }, partitionCount, own?) {
  const namespace = `test-${randomUUID()}`;
  const belfry =
    own?.connect({ namespace }) ??
    new Belfry({ address: process.env.BELFRY_TEST_ADDRESS, namespace, logger: SILENT });
  await belfry.namespaces.create(namespace, { partitionCount });
  if (own) return belfry;
  onTestFinished(async () => {
    await belfry.close({ grace: 0 });
    const admin = new Belfry({ address: belfry.address });
    await admin.namespaces.delete(namespace).finally(() => admin.close());
  });
  return belfry;
}
