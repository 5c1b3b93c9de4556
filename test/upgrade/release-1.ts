// Benchmarks load this file too, so it needs only Node and has no syntax but types to strip.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const COMMIT = "3f8add63a25d7ab09f32a81b1f8c5653a9d896fe";
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const CACHE = join(ROOT, ".cache");
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

/** Gives a checkout of release 1 that is installed and built. Only the first call builds it. */
export async function buildRelease1(): Promise<string> {
  const built = join(CACHE, `release-1-${COMMIT.slice(0, 7)}`);
  if (existsSync(built)) return built;
  await run(ROOT, "git", "cat-file", "-e", `${COMMIT}^{commit}`).catch((cause: unknown) => {
    const message = `Release 1 is commit ${COMMIT}, which this checkout's history lacks. In a shallow clone, run "git fetch --unshallow".`;
    throw new Error(message, { cause });
  });

  // It gets its name only when it is whole, so neither a killed build nor a rival one leaves half of it there.
  await mkdir(CACHE, { recursive: true });
  const draft = await mkdtemp(join(CACHE, "draft-"));
  try {
    await run(draft, "git", "clone", "--shared", "--no-checkout", ROOT, ".");
    await run(draft, "git", "checkout", "--detach", COMMIT);
    await run(draft, "npm", "ci", "--ignore-scripts", "--include=dev", "--prefer-offline", "--no-audit");
    await run(draft, process.execPath, "scripts/build.js");
    await rm(join(draft, ".git"), { recursive: true });
    await rename(draft, built).catch((error: unknown) => {
      if (!existsSync(built)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return built;
}

async function run(cwd: string, command: string, ...args: string[]): Promise<void> {
  // An enclosing npm script or git hook sets these, and they would point the command at this checkout.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_config_local_prefix|GIT_DIR|GIT_WORK_TREE|GIT_INDEX_FILE)$/.test(name),
  );
  await promisify(execFile)(command, args, {
    cwd,
    env: Object.fromEntries(inherited),
    maxBuffer: MAX_OUTPUT_BYTES,
  });
}
