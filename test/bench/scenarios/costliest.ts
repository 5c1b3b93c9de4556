import { fork } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { Belfry } from "@belfry/client";
import { startServer } from "@belfry/testing";
import { until } from "../costly/costly-input.ts";
import { PIPELINE_INPUTS } from "../costly/pipelines.ts";
import { TIMER_INPUTS } from "../costly/timers.ts";
import { query } from "../query.ts";
import { memoryMb, type Scenario } from "../scenario.ts";

const BOUNDS = { blockMs: 250, lateMs: 1000, residentMb: 1024 };
const PROBE = new URL("../costly/block-probe.js", import.meta.url);
const SILENT = { warn() {}, error() {} };

/**
 * The costliest legal input of each kind, one after another on one server with a heap of 1 GiB, beside a quiet tenant.
 * It fails if a bound is passed. BENCH_INPUTS, a regular expression, picks some by name.
 */
export const run: Scenario = async (databaseUrl) => {
  const server = await startServer({
    databaseUrl,
    env: { NODE_OPTIONS: `--max-old-space-size=1024 --import=${PROBE}` },
  });
  const quiet = fork(new URL("../costly/quiet-tenant.ts", import.meta.url), [server.address]);
  const askQuiet = async (): Promise<number> =>
    (await Promise.all([once(quiet, "message"), quiet.send("")]))[0][0];
  const leases = async (): Promise<string> =>
    JSON.stringify(await query(databaseUrl, "select id from belfry.replicas"));
  await once(quiet, "message");
  const firstLease = await leases();
  const worst = { blockMs: 0, lateMs: 0, residentMb: 0 };

  const wanted = new RegExp(process.env.BENCH_INPUTS ?? "");
  const inputs = [...PIPELINE_INPUTS, ...TIMER_INPUTS].filter(({ name }) => wanted.test(name));
  for (const [index, input] of inputs.entries()) {
    const belfry = new Belfry({
      address: server.address,
      namespace: `loud-${index}`,
      timeout: "10m",
      logger: SILENT,
    });
    const reload = async (): Promise<void> => {
      const own = `namespace_id = (select id from belfry.namespaces where name = '${belfry.namespace}')`;
      await query(databaseUrl, `update belfry.partitions set epoch = epoch + 1 where ${own}`);
      // A write finds the fence, and is sent again once the partition has been loaded.
      await belfry.timers.cancel((await belfry.timers.schedule({ queue: "q0", delay: "1h" })).id);
    };
    (server.logs as string[]).length = 0;
    writeFileSync(`/proc/${server.pid}/clear_refs`, "5");
    await askQuiet();
    const startMs = performance.now();
    await belfry.namespaces.create(belfry.namespace, input.namespace);
    await input.run({ belfry, httpAddress: server.httpAddress, reload }).catch((error: unknown) => {
      throw new Error(
        `${input.name}\n${server.logs
          .filter((line) => !line.includes("blockMs"))
          .slice(-10)
          .join("\n")}`,
        { cause: error },
      );
    });
    await belfry.namespaces.delete(belfry.namespace);
    await belfry.close({ grace: 0 });
    await until(
      async () => (await query(databaseUrl, "select from belfry.namespaces where name is null")).length === 0,
    );

    const blocks = server.logs
      .filter((line) => line.includes("blockMs"))
      .map((line): number => JSON.parse(line).blockMs);
    const seen = {
      blockMs: Math.max(0, ...blocks),
      lateMs: await askQuiet(),
      residentMb: memoryMb(server.pid, "VmHWM"),
    };
    for (const key of ["blockMs", "lateMs", "residentMb"] as const)
      worst[key] = Math.max(worst[key], seen[key]);
    const figures = [...Object.values(seen), (performance.now() - startMs) / 1000].map((figure) =>
      figure.toFixed(0).padStart(5),
    );
    console.error(
      `${figures[0]} ms block ${figures[1]} ms late ${figures[2]} MB ${figures[3]} s  ${input.name}`,
    );
  }

  const isLeaseKept = (await leases()) === firstLease;
  quiet.disconnect();
  await server.stop();
  if (!isLeaseKept) throw new Error("the server lost its lease");
  for (const key of ["blockMs", "lateMs", "residentMb"] as const)
    if (worst[key] >= BOUNDS[key])
      throw new Error(`${key} reached ${worst[key]}, and the bound is ${BOUNDS[key]}`);
  return {
    inputs: inputs.length,
    "ms of processor time in the longest block of the event loop": worst.blockMs,
    "ms that the quiet tenant was late at most": worst.lateMs,
    "MB resident at most": worst.residentMb,
  };
};
