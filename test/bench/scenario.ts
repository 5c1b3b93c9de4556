import { readFileSync } from "node:fs";

/** Measures Belfry against itself on an empty database. The keys say what each figure is, with its unit. */
export type Scenario = (databaseUrl: string) => Promise<Record<string, number>>;

/** A process's resident memory in MB, now or at its peak. Linux only. */
export function memoryMb(pid: number, field: "VmRSS" | "VmHWM" = "VmRSS"): number {
  return (
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024
  );
}

/** The processor time that a process has used. Linux only, where a tick is 10 ms. */
export function cpuMs(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/^.*\) /, "")
    .split(" ")
    .slice(11, 13);
  return 10 * (Number(user) + Number(system));
}

/** The processor time of the whole machine since it started. `stolen` is what its host gave to others. */
export function machineMs(): { busy: number; stolen: number } {
  const [user = 0, nice = 0, system = 0, , , irq = 0, softIrq = 0, steal = 0] = readFileSync(
    "/proc/stat",
    "utf8",
  )
    .split(/\s+/, 9)
    .slice(1)
    .map(Number);
  return { busy: 10 * (user + nice + system + irq + softIrq), stolen: 10 * steal };
}
