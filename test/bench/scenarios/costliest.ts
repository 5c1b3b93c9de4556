import { fork } from "node:child_process";
import { once } from "node:events";
import { Belfry } from "@belfry/client";
import { startServer } from "@belfry/testing";
import { type CostlyInput, until } from "../costly/costly-input.ts";
import { PIPELINE_INPUTS } from "../costly/pipelines.ts";
import { TIMER_INPUTS } from "../costly/timers.ts";
import { query } from "../query.ts";
import { memoryMb, type Scenario } from "../scenario.ts";

const BOUNDS = { blockMs: 250, lateMs: 1000, residentMb: 1024 };
const PROBE = new URL("../costly/block-probe.js", import.meta.url);
const SILENT = { warn() {}, error() {} };

type Figures = Record<keyof typeof BOUNDS | "commitMs" | "seconds", number>;

/**
 * The costliest legal input of each kind, each on a server of its own with a heap of 1 GiB, beside a quiet tenant.
 * It fails if a bound is passed. BENCH_INPUTS, a regular expression, picks some by name.
 */
export const run: Scenario = async (databaseUrl) => {
  const wanted = new RegExp(process.env.BENCH_INPUTS ?? "");
  const all: Figures[] = [];
  for (const input of [...PIPELINE_INPUTS, ...TIMER_INPUTS].filter(({ name }) => wanted.test(name))) {
    const figures = await measure(databaseUrl, input);
    all.push(figures);
    const shown = Object.entries(figures).map(([what, figure]) => `${what} ${figure.toFixed(0).padStart(4)}`);
    console.error(`${shown.join("  ")}  ${input.name}`);
  }

  const worst = (what: keyof Figures): number => Math.max(...all.map((figures) => figures[what]));
  for (const what of ["blockMs", "lateMs", "residentMb"] as const)
    if (worst(what) >= BOUNDS[what])
      throw new Error(`${what} reached ${worst(what)}, and the bound is ${BOUNDS[what]}`);
  return {
    inputs: all.length,
    "ms of processor time in the longest block of the event loop": worst("blockMs"),
    "ms that the quiet tenant was late at most": worst("lateMs"),
    "ms that a bare commit took at most": worst("commitMs"),
    "MB resident at most": worst("residentMb"),
  };
};

async function measure(databaseUrl: string, input: CostlyInput): Promise<Figures> {
  await query(databaseUrl, "drop schema if exists belfry cascade");
  await query(databaseUrl, "checkpoint");
  const server = await startServer({
    databaseUrl,
    env: { NODE_OPTIONS: `--max-old-space-size=1024 --import=${PROBE}` },
  });
  const quiet = fork(new URL("../costly/quiet-tenant.ts", import.meta.url), [server.address]);
  const leases = async (): Promise<string> =>
    JSON.stringify(await query(databaseUrl, "select id from belfry.replicas"));
  await once(quiet, "message");
  const firstLease = await leases();

  const belfry = new Belfry({ address: server.address, namespace: "loud", timeout: "10m", logger: SILENT });
  const reload = async (): Promise<void> => {
    const own = "namespace_id = (select id from belfry.namespaces where name = 'loud')";
    await query(databaseUrl, `update belfry.partitions set epoch = epoch + 1 where ${own}`);
    // A write finds the fence, and is sent again once the partition has been loaded.
    await belfry.timers.cancel((await belfry.timers.schedule({ queue: "q0", delay: "1h" })).id);
  };
  // Its start-up is one long block.
  (server.logs as string[]).length = 0;
  const startMs = performance.now();
  await belfry.namespaces.create("loud", input.namespace);
  await input.run({ belfry, httpAddress: server.httpAddress, reload }).catch((cause: unknown) => {
    const logged = server.logs.filter((line) => !line.includes("blockMs")).slice(-10);
    throw new Error([input.name, ...logged].join("\n"), { cause });
  });
  await belfry.namespaces.delete("loud");
  await belfry.close({ grace: 0 });
  await until(
    async () => (await query(databaseUrl, "select from belfry.namespaces where name is null")).length === 0,
  );

  const blocks = server.logs
    .filter((line) => line.includes("blockMs"))
    .map((line): number => JSON.parse(line).blockMs);
  const [[{ lateMs, commitMs }]] = await Promise.all([once(quiet, "message"), quiet.send("")]);
  const residentMb = memoryMb(server.pid, "VmHWM");
  const seconds = (performance.now() - startMs) / 1000;
  if ((await leases()) !== firstLease) throw new Error(`${input.name}: the server lost its lease`);
  quiet.disconnect();
  await once(quiet, "exit");
  await server.stop();
  return { blockMs: Math.max(0, ...blocks), lateMs, commitMs, residentMb, seconds };
}
