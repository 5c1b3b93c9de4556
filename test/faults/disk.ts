import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmdirSync, rmSync, statfsSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Member } from "./postgres-pair.js";

/** A limit, of which a tmpfs takes only what it holds. */
const ROOMY = "2g";
const MIB = 1 << 20;
const LIMIT_EVERY_MS = 200;

/** A place for a Postgres, whose writes can be made to fail. */
export interface Disk {
  readonly kind: string;
  readonly dir: string;
  fill(member: Member): Promise<void>;
  free(): void;
  remove(): void;
}

/** A filesystem of its own, where this process may mount one. */
export function openDisk(): Disk {
  const dir = mkdtempSync(join(tmpdir(), "belfry-disk-"));
  const isMounted = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${ROOMY}`, "tmpfs", dir]).status === 0;
  return isMounted ? tmpfs(dir) : sizeLimit(dir);
}

function tmpfs(dir: string): Disk {
  const filler = join(dir, "filler");
  const resize = (size) => execFileSync("mount", ["-o", `remount,size=${size}`, dir]);
  const remove = () => {
    process.off("exit", remove);
    execFileSync("umount", ["--lazy", dir]);
    rmdirSync(dir);
  };
  process.once("exit", remove);
  return {
    kind: "a tmpfs with no space left",
    dir,
    async fill() {
      const { blocks, bfree, bsize } = statfsSync(dir);
      // Room for a segment of WAL that is being made at this moment.
      resize((blocks - bfree) * bsize + 32 * MIB);
      try {
        writeFileSync(filler, Buffer.alloc(64 * MIB));
      } catch (error) {
        if (error.code === "ENOSPC") return;
        throw error;
      }
      throw new Error("the disk did not fill");
    },
    free() {
      rmSync(filler, { force: true });
      resize(ROOMY);
    },
    remove,
  };
}

/** The kernel refuses each write of Postgres's processes to a file, though as too large and not for want of space. */
function sizeLimit(dir: string): Disk {
  let member: Member;
  let renewal: NodeJS.Timeout | undefined;
  function limit(bytes): boolean {
    const { uid, gid } = statSync(member.clusterDir);
    // As their owner, since root in a container may not limit another user's processes.
    const owner = process.getuid() === 0 ? { uid, gid } : {};
    const pids = processesOf(member);
    return (
      pids.filter((pid) => spawnSync("prlimit", ["--pid", pid, `--fsize=${bytes}:`], owner).status === 0)
        .length > 0
    );
  }
  return {
    kind: "a limit of 0 on the size of files, as no filesystem could be mounted",
    dir,
    async fill(primary) {
      member = primary;
      if (!limit(0)) throw new Error("Neither mount nor prlimit works, so no disk can be filled.");
      // Postgres soon dies of it, and is started again without the limit.
      renewal = setInterval(() => limit(0), LIMIT_EVERY_MS);
    },
    free() {
      clearInterval(renewal);
      limit("unlimited");
    },
    remove() {
      clearInterval(renewal);
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** The postmaster and its children, or none while it is down. */
function processesOf({ clusterDir }: Member): string[] {
  try {
    const [pid] = readFileSync(join(clusterDir, "postmaster.pid"), "utf8").split("\n");
    return [pid, ...readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean)];
  } catch {
    return [];
  }
}
