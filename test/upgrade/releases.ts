import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inject } from "vitest";

/** A release as its users have it: the SDK, the messages, the server and the command. */
async function load(directory: string) {
  const entry = (name: string) => import(pathToFileURL(join(directory, "dist", name, "index.js")).href);
  const [sdk, protocol, { startServer }] = await Promise.all(["client", "protocol", "testing"].map(entry));
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("BELFRY_"));
  const run = (args: readonly string[], env: Record<string, string>) =>
    new Promise<{ code: number | string; output: string }>((resolve) => {
      execFile(
        process.execPath,
        [join(directory, "dist/cli/main.js"), ...args],
        { env: { ...Object.fromEntries(inherited), ...env } },
        (error, stdout, stderr) =>
          resolve({ code: error?.code ?? error?.signal ?? 0, output: stdout + stderr }),
      );
    });
  return { sdk, protocol, startServer, run };
}

export type Release = Awaited<ReturnType<typeof load>>;

export const OLD = await load(inject("release1"));
export const NEW = await load(fileURLToPath(new URL("../..", import.meta.url)));
