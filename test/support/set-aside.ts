import { hash } from "node:crypto";

/**
 * Restarts a server with these subjects of a namespace's first partition set aside, as after three strikes each.
 * Gives their keys.
 */
export async function setAside(own, namespace, suspects) {
  const keys = suspects.map(({ command = "", kind, id }) =>
    hash("sha256", `${command} ${kind} ${id}`).slice(0, 20),
  );
  await own.restart("SIGTERM", async () => {
    for (const [
      index,
      { kind, id, executionId = "", command = "", cause = "it broke" },
    ] of suspects.entries()) {
      await own.sql(
        `insert into $.suspects (partition_id, key, kind, id, execution_id, command, strikes, cause)
         select partitions.id, $2, $3, $4, $5, $6, 3, $7 from $.partitions join $.namespaces on namespaces.id = namespace_id
         where name = $1 and index = 0`,
        [namespace, keys[index], kind, id, executionId, command, cause],
      );
    }
  });
  return keys;
}
