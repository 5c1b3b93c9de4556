import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

export interface Program {
  readonly child: ChildProcess;
  /** What it has printed so far. */
  readonly lines: string[];
  readonly exitCode: Promise<number | null>;
}

/** Runs a user's program in a process of its own. A concurrent test must give its context. */
export function runProgram(
  code: string,
  env: Record<string, string | undefined>,
  context = { onTestFinished },
): Program {
  const child = spawn(process.execPath, ["--input-type=module", "--eval", code], {
    cwd: import.meta.dirname,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.onTestFinished(() => void child.kill("SIGKILL"));
  const lines: string[] = [];
  createInterface({ input: child.stdout }).on("line", (line) => lines.push(line));
  return { child, lines, exitCode: once(child, "close").then(([exitCode]) => exitCode) };
}
